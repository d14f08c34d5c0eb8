-- A feed is one cluster's topics under one prefix. Kafka forgets an idle group's offsets; this table does not.
CREATE TABLE kafka_partitions (
    feed text COLLATE "C" NOT NULL,
    topic text COLLATE "C" NOT NULL,
    partition integer NOT NULL,
    followed boolean NOT NULL DEFAULT true,
    plants jsonb,  -- the ids of those whose own topic it is; null where it may hold any plant's events
    position bigint,  -- every message before this offset is stored, or counted as lost
    read_to timestamptz NOT NULL DEFAULT '-infinity',  -- all that the partition had at this moment is stored
    lost bigint NOT NULL DEFAULT 0,  -- deleted unread, and not yet in an alert
    lost_at timestamptz,
    PRIMARY KEY (feed, topic, partition)
);

-- What a feed has brought each plant. A row outlives its worker, as an uneven ledger does.
CREATE TABLE kafka_plants (
    plant_id text COLLATE "C" NOT NULL,
    feed text COLLATE "C" NOT NULL,
    stored_at timestamptz NOT NULL,
    grace interval NOT NULL,  -- how far the feed may fall behind before days that are judged could lack events
    late_at timestamptz,  -- when it last brought an event for days that are judged already
    PRIMARY KEY (plant_id, feed)
);
