-- `name` is the broker and client id of the session that should exist, and `seen_at` when it last did.
-- Both are null for a session from before they were kept.
ALTER TABLE mqtt_sessions ADD COLUMN name text, ADD COLUMN seen_at timestamptz;
