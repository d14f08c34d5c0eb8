-- An account belongs to the installation, so that one login serves a group's plants. It is never deleted: the audit
-- log names it. `password_hash` is empty until its invitation is taken up.
CREATE TABLE accounts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    login text COLLATE "C" NOT NULL UNIQUE,
    name text NOT NULL,
    password_hash text,
    is_group_admin boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT now(),
    last_login_at timestamptz
);

CREATE TABLE account_roles (
    account_id bigint NOT NULL REFERENCES accounts,
    plant_id text COLLATE "C" NOT NULL REFERENCES plants,
    role text NOT NULL CHECK (role IN ('print', 'view', 'verifier', 'manager', 'admin')),
    PRIMARY KEY (account_id, plant_id)
);

-- `hash` is that of the browser's cookie.
CREATE TABLE account_sessions (
    hash bytea PRIMARY KEY,
    account_id bigint NOT NULL REFERENCES accounts,
    seen_at timestamptz NOT NULL DEFAULT now()
);

-- An invitation or a reset. A new link replaces the account's last.
CREATE TABLE password_links (
    account_id bigint PRIMARY KEY REFERENCES accounts,
    hash bytea NOT NULL UNIQUE,
    expires_at timestamptz NOT NULL
);

-- The login is hashed, as people type their passwords into that field too.
CREATE TABLE failed_logins (
    login_hash bytea NOT NULL,
    address text NOT NULL,
    at timestamptz NOT NULL DEFAULT now()
);
