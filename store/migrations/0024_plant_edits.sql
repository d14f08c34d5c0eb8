-- `written` is the plant as people state it, before families are written into their models. Older versions have none.
-- `origin` is 'download' for a file that says which version it was made from.
ALTER TABLE plant_versions
    ADD COLUMN written json,
    ADD COLUMN origin text NOT NULL DEFAULT 'file' CHECK (origin IN ('file', 'download', 'page'));
