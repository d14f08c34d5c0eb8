ALTER TABLE tokens
    DROP CONSTRAINT tokens_role_check,
    ADD CONSTRAINT tokens_role_check
        CHECK (role IN ('ingest', 'print', 'view', 'verifier', 'manager', 'admin', 'exchange'));
