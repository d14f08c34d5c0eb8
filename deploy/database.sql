-- Run once with psql, as the server's administrator, with DB_PASSWORD and SCAN_DB_PASSWORD in the environment.
\set ON_ERROR_STOP on
\getenv owner_password DB_PASSWORD
\getenv scan_password SCAN_DB_PASSWORD
-- A statement that fails would be logged with its password.
SET log_min_error_statement = panic;

BEGIN;
-- CREATEROLE is for `carbonline grafana reader`.
CREATE ROLE carbonline LOGIN CREATEROLE PASSWORD :'owner_password';
-- The migrations give this role what the scan pages show and the PACT API does, and nothing else.
CREATE ROLE carbonline_scan LOGIN PASSWORD :'scan_password';
COMMIT;
CREATE DATABASE carbonline OWNER carbonline ENCODING 'UTF8' TEMPLATE template0;

\connect carbonline
SELECT 'CREATE EXTENSION timescaledb' FROM pg_available_extensions WHERE name = 'timescaledb' \gexec
