-- What an admin has entered for the tokens of the role `exchange`. It goes by name, so a buyer whose token is replaced
-- keeps its limits. Without a row, or with null `products`, a buyer sees every product.
CREATE TABLE buyers (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    name text NOT NULL,
    products text[],
    callback jsonb,
    PRIMARY KEY (plant_id, name)
);

CREATE VIEW current_buyers AS
SELECT t.id AS token_id, t.plant_id, t.name, b.products, b.callback
FROM tokens t LEFT JOIN buyers b USING (plant_id, name)
WHERE t.role = 'exchange' AND t.revoked_at IS NULL;

CREATE TABLE pact_access_tokens (
    hash bytea PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    token_id bigint NOT NULL REFERENCES tokens,
    expires_at timestamptz NOT NULL
);
CREATE INDEX pact_access_by_token ON pact_access_tokens (token_id, expires_at);

-- An export that was found current for this version of the plant file, when its declaration had `statuses` records.
CREATE TABLE pact_offers (
    id uuid PRIMARY KEY REFERENCES pact_exports,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    plant_version integer NOT NULL,
    statuses integer NOT NULL,
    is_stray_example boolean NOT NULL
);

-- The status is derived on reading, so an end shows the moment that it is recorded, and expiry needs no job.
-- Counting the records keeps a footprint Deprecated when its declaration is reinstated.
CREATE VIEW pact_footprints AS
SELECT e.plant_id, e.id, s.product, e.declaration, s.declared_at, e.number, e.content,
       CASE WHEN fate.is_over THEN 'Deprecated' ELSE 'Active' END AS status,
       NOT fate.is_over AND (s.paused OR o.is_stray_example) AS is_withheld
FROM pact_exports e
JOIN declaration_states s ON s.id = e.declaration
LEFT JOIN pact_offers o ON o.id = e.id
CROSS JOIN LATERAL (
    SELECT s.status <> 'valid'
        OR EXISTS (SELECT FROM pact_exports later WHERE later.declaration = e.declaration AND later.number > e.number)
        OR EXISTS (SELECT FROM declaration_statuses WHERE declaration = e.declaration OFFSET o.statuses)
           AND o.id IS NOT NULL AS is_over
) fate
WHERE fate.is_over OR o.id IS NOT NULL;

-- `product` is a person's choice for a request that names none of ours.
CREATE TABLE buyer_requests (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    buyer text NOT NULL,
    source text NOT NULL CHECK (length(source) <= 300),
    event_id text NOT NULL CHECK (length(event_id) <= 200),
    asked jsonb NOT NULL CHECK (octet_length(asked::text) <= 262144),
    received_at timestamptz NOT NULL DEFAULT now(),
    state text NOT NULL DEFAULT 'new' CHECK (state IN ('new', 'waiting', 'answered', 'rejected')),
    product text COLLATE "C",
    reason text,
    UNIQUE (plant_id, buyer, source, event_id)
);
CREATE INDEX buyer_requests_open ON buyer_requests (plant_id, buyer) WHERE state IN ('new', 'waiting');

-- The buyers' outbox. A message names a request or footprints; its body is made when it is sent.
CREATE TABLE buyer_messages (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    buyer text NOT NULL,
    event_id uuid NOT NULL DEFAULT gen_random_uuid(),
    request bigint REFERENCES buyer_requests,
    footprints uuid[] NOT NULL DEFAULT '{}',
    state text NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'sent', 'failed', 'dropped')),
    attempts integer NOT NULL DEFAULT 0,
    error_en text,
    error_zh text,
    queued_at timestamptz NOT NULL DEFAULT now(),
    due_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX buyer_messages_unsent ON buyer_messages (plant_id, buyer) WHERE state IN ('pending', 'failed');
CREATE INDEX buyer_messages_by_request ON buyer_messages (request);

CREATE TABLE buyers_told (
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    buyer text NOT NULL,
    footprint uuid NOT NULL REFERENCES pact_exports,
    status text NOT NULL,
    PRIMARY KEY (plant_id, buyer, footprint, status)
);

-- Where a supplier's result was fetched, and is checked again.
CREATE TABLE supplier_sources (
    plant_id text COLLATE "C" NOT NULL,
    result text COLLATE "C" NOT NULL,
    partner jsonb NOT NULL,
    checked_at timestamptz NOT NULL DEFAULT now(),
    due_at timestamptz NOT NULL,
    error_en text,
    error_zh text,
    PRIMARY KEY (plant_id, result),
    FOREIGN KEY (plant_id, result) REFERENCES supplier_results
);

-- All that the PACT API does, as functions that run with their owner's rights, like those of `scan`. Each takes the
-- hash of a buyer's secret, so the role that serves the API learns nothing of a buyer who has not called it.
CREATE SCHEMA pact;
GRANT USAGE ON SCHEMA pact TO PUBLIC;

CREATE FUNCTION pact.caller(given bytea)
RETURNS TABLE (plant_id text, name text, products text[], is_expired boolean)
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT b.plant_id, b.name, b.products, held.is_expired
    FROM (SELECT t.id, false AS is_expired FROM tokens t WHERE t.hash = given
          UNION ALL
          SELECT a.token_id, a.expires_at <= now() FROM pact_access_tokens a WHERE a.hash = given) held
    JOIN current_buyers b ON b.token_id = held.id;
END;

-- A buyer keeps its thousand newest access tokens.
CREATE FUNCTION pact.log_in(names text[], given bytea, access bytea) RETURNS timestamptz
LANGUAGE sql SECURITY DEFINER
BEGIN ATOMIC
    DELETE FROM pact_access_tokens WHERE hash IN (
        SELECT a.hash FROM pact_access_tokens a JOIN tokens t ON t.id = a.token_id
        WHERE t.hash = given ORDER BY a.expires_at DESC OFFSET 999);
    INSERT INTO pact_access_tokens
    SELECT access, b.plant_id, b.token_id, now() + interval '1 hour'
    FROM current_buyers b JOIN tokens t ON t.id = b.token_id
    WHERE t.hash = given AND b.name = ANY(names) AND length(access) = 32
    RETURNING expires_at;
END;

-- Newest first. A footprint that is asked for by its id and is not this buyer's comes as a row of nulls.
CREATE FUNCTION pact.footprints(given bytea, wanted uuid)
RETURNS TABLE (product text, declaration text, content json, status text, is_withheld boolean)
LANGUAGE sql STABLE SECURITY DEFINER
BEGIN ATOMIC
    SELECT own.* FROM pact.caller(given) c
    JOIN pact_footprints f ON f.plant_id = c.plant_id
    LEFT JOIN LATERAL (
        SELECT f.product, f.declaration, f.content, f.status, f.is_withheld
        WHERE c.products IS NULL OR f.product = ANY(c.products)) own ON true
    WHERE NOT c.is_expired AND (f.id = wanted OR wanted IS NULL AND own.product IS NOT NULL)
    ORDER BY f.declared_at DESC, f.declaration, f.number DESC;
END;

-- False where the buyer has a thousand requests that are open or under a day old. A repeat adds nothing.
CREATE FUNCTION pact.request(given bytea, sender text, event text, criteria jsonb) RETURNS boolean
LANGUAGE sql SECURITY DEFINER
BEGIN ATOMIC
    INSERT INTO buyer_requests (plant_id, buyer, source, event_id, asked)
    SELECT c.plant_id, c.name, sender, event, criteria FROM pact.caller(given) c
    WHERE NOT c.is_expired AND 1000 > (
        SELECT count(*) FROM buyer_requests r
        WHERE (r.plant_id, r.buyer) = (c.plant_id, c.name)
          AND (r.state IN ('new', 'waiting') OR r.received_at > now() - interval '1 day'))
    ON CONFLICT DO NOTHING;
    SELECT EXISTS (
        SELECT FROM buyer_requests r, pact.caller(given) c
        WHERE NOT c.is_expired AND (r.plant_id, r.buyer, r.source, r.event_id) = (c.plant_id, c.name, sender, event));
END;

-- A supplier's notice is believed no further than this: its own server is asked sooner.
CREATE FUNCTION pact.notice(given bytea, results text[]) RETURNS void
LANGUAGE sql SECURITY DEFINER
BEGIN ATOMIC
    UPDATE supplier_sources s SET due_at = now() FROM pact.caller(given) c
    WHERE NOT c.is_expired AND s.plant_id = c.plant_id AND s.result = ANY(results);
END;

GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA pact TO PUBLIC;
