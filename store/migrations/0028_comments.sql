-- What verifiers say about a line, and the plant's answers. `line` is that line's address on the pages, and `title`
-- how it read when the comment was made.
CREATE TABLE comments (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    line text COLLATE "C" NOT NULL,
    title text NOT NULL,
    body text NOT NULL,
    author text NOT NULL,
    role text NOT NULL,
    at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX comments_by_plant ON comments (plant_id);
SELECT make_append_only('comments');
