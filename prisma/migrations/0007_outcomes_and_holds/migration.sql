-- compatible: a server that lacks this migration sends no outcome, and any erasure that it would get wrong fails.
CREATE TABLE holds (
  id           uuid PRIMARY KEY,
  filter       text NOT NULL,
  reason       text NOT NULL,
  organization text,
  "group"      text,
  author       text,
  created_at   timestamptz(6) NOT NULL,
  created_by   text NOT NULL
);

CREATE TABLE retention_rules (
  organization text PRIMARY KEY,
  days         integer NOT NULL,
  minimum_days integer
);

CREATE TABLE retention_sweeps (
  organization   text COLLATE "C" PRIMARY KEY,
  round          uuid NOT NULL DEFAULT gen_random_uuid(),
  after_received timestamptz(6),
  after_position bigint,
  log_size       bigint NOT NULL
);

-- The planner's statistics would quote a filter long after its hold was released.
ALTER TABLE holds ALTER filter SET STATISTICS 0, ALTER reason SET STATISTICS 0, ALTER author SET STATISTICS 0;

ALTER TABLE events ADD COLUMN outcome text COLLATE "C";
ALTER TABLE events ADD CONSTRAINT erased_outcome CHECK (erased_by IS NULL OR outcome IS NULL) NOT VALID;

CREATE OR REPLACE FUNCTION append_events(size bigint, last_hash bytea, batch jsonb) RETURNS boolean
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
  -- Older servers know of no holds and no retention rules. They are told by the setting, which they make
  -- only after an erasure's record.
  IF batch -> 0 ->> 'object' = 'Tracks.Erasure' AND batch -> 0 -> 'system' = 'true'
    AND current_setting('tracks.erasing', true) IS DISTINCT FROM 'on'
  THEN
    IF EXISTS (SELECT FROM holds) OR EXISTS (SELECT FROM retention_rules) THEN
      RAISE EXCEPTION 'this server is too old to erase from a log that has holds or retention rules';
    END IF;
  END IF;
  INSERT INTO events (
    position, date, received_at, id, system, author_anonymous, action, mechanism, author, object,
    object_id, organization, "group", session_id, author_ip, author_role, author_user_agent,
    recorded_by, metadata, findings, search_text, salt, hashes, outcome)
  SELECT * FROM jsonb_to_recordset(batch) AS leaf (
    "position" bigint, date timestamptz, "receivedAt" timestamptz, id uuid, system boolean,
    "authorAnonymous" boolean, action text, mechanism text, author text, object text,
    "objectId" text, organization text, "group" text, "sessionId" text, "authorIp" text,
    "authorRole" text, "authorUserAgent" text, "recordedBy" text, metadata jsonb, findings jsonb,
    "searchText" text, salt text, hashes bytea, outcome text);
  RETURN true;
END $$;
