CREATE EXTENSION IF NOT EXISTS pg_trgm;

-- Indexed text compares by bytes: it is faster, and an index survives a change of system locale.
CREATE TABLE events (
  position          bigint PRIMARY KEY,
  date              timestamptz(6),
  received_at       timestamptz(6),
  id                uuid NOT NULL,
  system            boolean,
  author_anonymous  boolean,
  action            text COLLATE "C",
  mechanism         text COLLATE "C",
  author            text COLLATE "C",
  object            text COLLATE "C",
  object_id         text COLLATE "C",
  organization      text COLLATE "C",
  "group"           text COLLATE "C",
  session_id        text COLLATE "C",
  author_ip         text,
  author_role       text,
  author_user_agent text,
  recorded_by       text,
  metadata          jsonb,
  findings          jsonb,
  search_text       text,
  salt              text,
  hashes            bytea NOT NULL,
  erased_by         bigint
);

CREATE UNIQUE INDEX events_id_key ON events (id);
CREATE INDEX events_by_date ON events (date, position) WHERE NOT system;
CREATE INDEX events_system ON events (date, position) WHERE system;
CREATE INDEX events_with_findings ON events (date, position) WHERE NOT system AND findings IS NOT NULL;
CREATE INDEX events_by_organization ON events (organization, date, position) WHERE NOT system;
CREATE INDEX events_by_group ON events ("group", date, position) WHERE NOT system;
CREATE INDEX events_by_author ON events (author, date, position) WHERE NOT system;
CREATE INDEX events_by_object ON events (object, date, position) WHERE NOT system;
CREATE INDEX events_by_object_id ON events (object_id, date, position) WHERE NOT system;
CREATE INDEX events_by_session ON events (session_id, date, position) WHERE NOT system AND session_id IS NOT NULL;
CREATE INDEX events_by_age ON events (received_at) WHERE received_at IS NOT NULL;

-- New entries wait in a pending list, and the insert that fills it stalls to merge it. Servers merge
-- it in the background long before this size.
CREATE INDEX events_by_metadata ON events USING gin (metadata jsonb_path_ops)
  WITH (gin_pending_list_limit = 16384) WHERE NOT system;
CREATE INDEX events_by_text ON events USING gin (search_text gin_trgm_ops)
  WITH (gin_pending_list_limit = 65536) WHERE NOT system;

CREATE TABLE log (
  id           integer PRIMARY KEY CHECK (id = 1),
  origin       text NOT NULL,
  verifier_key text NOT NULL,
  checkpoint   text NOT NULL
);

CREATE TABLE keys (
  id           text PRIMARY KEY,
  name         text,
  role         text NOT NULL,
  organization text,
  "group"      text,
  digest       text NOT NULL,
  created_at   timestamptz(6) NOT NULL,
  revoked_at   timestamptz(6)
);

CREATE TABLE rejections (
  id          bigserial PRIMARY KEY,
  received_at timestamptz(6) NOT NULL,
  reason      text NOT NULL,
  body        text NOT NULL,
  truncated   boolean NOT NULL,
  sent_by     text,
  sender      jsonb NOT NULL DEFAULT '{}'
);

-- Serialises appends across servers until the transaction ends, and makes its commit durable even
-- on a database that is configured not to wait for the disk.
CREATE FUNCTION lock_log() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock(8002, 1);
  IF current_setting('synchronous_commit') = 'off' THEN
    SET LOCAL synchronous_commit = on;
  END IF;
END $$;

-- Appends leaves that were numbered and hashed on the belief that the log has `size` events and that
-- its last row ends in `last_hash`. Returns false, and writes nothing, when that is not so.
CREATE FUNCTION append_events(size bigint, last_hash bytea, batch jsonb) RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  last record;
BEGIN
  PERFORM lock_log();
  SELECT e.position, substr(e.hashes, length(e.hashes) - 31) AS hash INTO last
    FROM events e ORDER BY e.position DESC LIMIT 1;
  IF coalesce(last.position + 1, 0) <> size OR coalesce(last.hash, '') <> last_hash THEN
    RETURN false;
  END IF;
  INSERT INTO events (
    position, date, received_at, id, system, author_anonymous, action, mechanism, author, object,
    object_id, organization, "group", session_id, author_ip, author_role, author_user_agent,
    recorded_by, metadata, findings, search_text, salt, hashes)
  SELECT * FROM jsonb_to_recordset(batch) AS leaf (
    "position" bigint, date timestamptz, "receivedAt" timestamptz, id uuid, system boolean,
    "authorAnonymous" boolean, action text, mechanism text, author text, object text,
    "objectId" text, organization text, "group" text, "sessionId" text, "authorIp" text,
    "authorRole" text, "authorUserAgent" text, "recordedBy" text, metadata jsonb, findings jsonb,
    "searchText" text, salt text, hashes bytea);
  RETURN true;
END $$;

-- Guards against accidents. A superuser can get round it; `tracks verify` is what catches that.
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'UPDATE' AND current_setting('tracks.erasing', true) = 'on' THEN
    RETURN NULL;
  END IF;
  RAISE EXCEPTION 'events are append-only: % is refused', TG_OP
    USING HINT = 'Use the eraseEvents mutation to remove content.';
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
