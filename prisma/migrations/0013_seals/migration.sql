-- Servers that lack this migration write until a newer one has adopted the log, and are refused from then on.
ALTER TABLE events ADD COLUMN seal bytea;
ALTER TABLE events ALTER seal SET STATISTICS 0;
ALTER TABLE log ADD COLUMN rotations text[] DEFAULT '{}', ADD COLUMN oldest_key integer;
ALTER TABLE keys ADD COLUMN revoked_by text;

CREATE TABLE verification (
  id       integer PRIMARY KEY CHECK (id = 1),
  state    text NOT NULL,
  tags     text[],
  saved_at timestamptz(6) NOT NULL
);

-- Appends leaves that were numbered, hashed and sealed on the belief that the log has `size` events and
-- that its last row ends in `last_hash`. Returns false, and writes nothing, when that is not so.
-- `generations` are those of the secrets that made the seal. Every server holds the oldest in force, so a
-- commit without it would look forged to them. This check only spares honest servers that fate.
CREATE FUNCTION append_sealed(size bigint, last_hash bytea, batch jsonb, generations integer[]) RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  last record;
BEGIN
  PERFORM lock_log();
  SELECT e.position, substr(e.hashes, length(e.hashes) - 31) AS hash,
      (SELECT oldest_key <> ALL (generations) FROM log WHERE id = 1 AND oldest_key IS NOT NULL) AS is_shut_out
    INTO last FROM events e ORDER BY e.position DESC LIMIT 1;
  IF coalesce(last.position + 1, 0) <> size OR coalesce(last.hash, '') <> last_hash THEN
    RETURN false;
  END IF;
  IF last.is_shut_out THEN
    RAISE EXCEPTION 'this server cannot seal its commits: its version or its secret has been replaced'
      USING ERRCODE = 'object_not_in_prerequisite_state';
  END IF;
  INSERT INTO events (
    position, date, received_at, id, system, author_anonymous, action, mechanism, author, object,
    object_id, organization, "group", session_id, author_ip, author_role, author_user_agent,
    recorded_by, metadata, findings, search_text, salt, hashes, outcome, seal)
  SELECT * FROM jsonb_to_recordset(batch) AS leaf (
    "position" bigint, date timestamptz, "receivedAt" timestamptz, id uuid, system boolean,
    "authorAnonymous" boolean, action text, mechanism text, author text, object text,
    "objectId" text, organization text, "group" text, "sessionId" text, "authorIp" text,
    "authorRole" text, "authorUserAgent" text, "recordedBy" text, metadata jsonb, findings jsonb,
    "searchText" text, salt text, hashes bytea, outcome text, seal bytea);
  RETURN true;
END $$;

-- What older servers call.
CREATE OR REPLACE FUNCTION append_events(size bigint, last_hash bytea, batch jsonb) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM lock_log();
  IF EXISTS (SELECT FROM log WHERE oldest_key IS NOT NULL) THEN
    RAISE EXCEPTION 'this server is too old to seal its commits' USING ERRCODE = 'object_not_in_prerequisite_state';
  END IF;
  RETURN append_sealed(size, last_hash, batch, '{}');
END $$;
