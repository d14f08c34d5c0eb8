"""Quix Streams with its PostgreSQL sink: no validation, no de-duplication and no sums.

The sink writes at each checkpoint, and large ones suit it. By time alone one could hold a whole run, and none of the
reading would be timed; so they come by count.
"""

import sys
import uuid

from psycopg2.extensions import parse_dsn
from quixstreams import Application
from quixstreams.sinks.community.postgresql import PostgreSQLSink

if __name__ == "__main__":
    servers, topics, url, messages_a_checkpoint = sys.argv[1:]
    app = Application(
        servers,
        consumer_group=uuid.uuid4().hex,
        auto_offset_reset="earliest",
        auto_create_topics=False,
        commit_every=int(messages_a_checkpoint),
        loglevel="WARNING",
    )
    sink = PostgreSQLSink(**parse_dsn(url), table_name="events", schema_auto_update=False, include_metadata=False)
    for name in topics.split(","):
        messages = app.dataframe(app.topic(name))
        messages.apply(lambda value: value if isinstance(value, list) else [value], expand=True).sink(sink)
    app.run()
