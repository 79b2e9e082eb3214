-- compatible: older servers never read the table, and take no session.
CREATE TABLE sessions (
  id         text PRIMARY KEY,
  owner      text NOT NULL,
  sealed     text NOT NULL,
  expires_at timestamptz(6) NOT NULL
);
CREATE INDEX sessions_by_owner ON sessions (owner);
