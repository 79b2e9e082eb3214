-- compatible: on one database, these functions answer as before.

-- `tracks distribute` spreads `events` over Citus workers, and makes this index in place of the unique one.
CREATE FUNCTION is_distributed() RETURNS boolean STABLE
RETURN to_regclass('events_by_id') IS NOT NULL;

-- On Citus a commit is decided here, and then applied on its workers. One that failed in between stays
-- unseen, and holds up the next commit, until this finishes it.
CREATE FUNCTION settle_commits() RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
BEGIN
  IF is_distributed() THEN
    PERFORM pg_catalog.recover_prepared_transactions();
  END IF;
END $$;

-- The log's size, such that every commit below it can be seen whole, on every worker.
CREATE FUNCTION settled_size() RETURNS bigint LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  size bigint;
BEGIN
  IF is_distributed() THEN
    PERFORM lock_log(), settle_commits();
  END IF;
  SELECT coalesce(max(position) + 1, 0) INTO size FROM events;
  RETURN size;
END $$;

ALTER TABLE rollup_removals ADD COLUMN erased_by bigint NOT NULL DEFAULT 0;

-- What a step of the rollups adds. As a function, it keeps Citus from planning the step, which it cannot.
-- The step leaves the removals of an erasure from `settled` on to be subtracted later, so it must count their events.
-- If they are blank already it fails, to be taken again. Workers are read later than the step's snapshot, so there
-- the events tell of that, and not the removals.
CREATE FUNCTION events_to_count(start bigint, stop bigint, settled bigint)
RETURNS TABLE (date timestamptz, organization text, action text, mechanism text, outcome text, object text, author text)
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
  latest bigint;
BEGIN
  RETURN QUERY SELECT e.date, e.organization, e.action, e.mechanism, e.outcome, e.object, e.author
    FROM events e WHERE e.position >= start AND e.position < stop AND e.system IS FALSE;
  IF is_distributed() THEN
    SELECT max(position) + 1 INTO latest FROM events;
    PERFORM 1 FROM events WHERE position >= start AND position < stop AND erased_by BETWEEN settled AND latest LIMIT 1;
  ELSE
    PERFORM 1 FROM rollup_removals WHERE position >= start AND position < stop AND erased_by >= settled LIMIT 1;
  END IF;
  IF FOUND THEN
    RAISE EXCEPTION 'some of these events were erased meanwhile' USING ERRCODE = 'serialization_failure';
  END IF;
END $$;

-- Takes the log's lock, and tells all that an append needs to know, in one round trip:
--   frontier  the hashes of the perfect subtrees that make up the tree, largest first
--   known     the events that have any of these ids already
--   seen      the last hash of the row at `seen_position`, to show whether the log has gone back
CREATE OR REPLACE FUNCTION lock_log_and_look(
  ids uuid[], seen_position bigint,
  OUT size float8, OUT frontier text[], OUT known jsonb, OUT seen text
) LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  total bigint;
  levels integer[];
  ends bigint[];
  found_at bigint[];
  found_hashes bytea[];
BEGIN
  PERFORM lock_log();
  SELECT coalesce(max(e.position) + 1, 0) INTO total FROM events e;
  size := total;
  SELECT array_agg(level ORDER BY level DESC), array_agg((total >> level << level) - 1 ORDER BY level DESC)
    INTO levels, ends FROM generate_series(0, 52) level WHERE (total >> level) & 1 = 1;
  SELECT array_agg(e.position), array_agg(e.hashes) INTO found_at, found_hashes
    FROM events e WHERE e.position = ANY (ends || seen_position);
  frontier := ARRAY(
    SELECT encode(substr(found_hashes[array_position(found_at, last)], level * 32 + 1, 32), 'hex')
    FROM unnest(levels, ends) subtree (level, last) ORDER BY level DESC);
  seen := right(encode(found_hashes[array_position(found_at, seen_position)], 'hex'), 64);
  SELECT jsonb_agg(jsonb_build_object('id', e.id, 'position', e.position, 'salt', e.salt)) INTO known
    FROM events e WHERE e.id = ANY (ids);
  -- An event that is there may be from a commit whose wait for a standby was cut short.
  IF known IS NOT NULL THEN
    PERFORM await_durability();
  END IF;
END $$;

-- Does for a distributed table what its indexes cannot, and chooses the commit's one shard. Two commits that
-- begin at one position get the same shard, so its primary key refuses the second even while the first is unseen.
CREATE FUNCTION place_commit(size bigint, batch jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  ids constant uuid[] := ARRAY(SELECT id FROM jsonb_to_recordset(batch) AS leaf (id uuid));
BEGIN
  PERFORM 1 FROM events WHERE id = ANY (ids) LIMIT 1;
  IF FOUND THEN
    RAISE EXCEPTION 'the log has an event with one of these ids' USING ERRCODE = 'unique_violation';
  END IF;
  PERFORM set_config('tracks.segment', size::text, true);
  -- It inserts nothing. Citus 13.2 overlooks rows that it copies to a shard which the transaction has read, and
  -- would commit them apart from the coordinator's. This makes it use two phases.
  INSERT INTO events SELECT * FROM events WHERE segment = size AND position = size;
END $$;

-- Appends leaves that were numbered, hashed and sealed on the belief that the log has `size` events and
-- that its last row ends in `last_hash`. Returns false, and writes nothing, when that is not so.
-- `generations` are those of the secrets that made the seal. Every server holds the oldest in force, so a
-- commit without it would look forged to them. This check only spares honest servers that fate.
CREATE OR REPLACE FUNCTION append_sealed(size bigint, last_hash bytea, batch jsonb, generations integer[]) RETURNS boolean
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
  PERFORM FROM log WHERE id = 1 AND oldest_key IS NOT NULL AND oldest_key <> ALL (generations);
  IF FOUND THEN
    RAISE EXCEPTION 'this server cannot seal its commits: its version or its secret has been replaced'
      USING ERRCODE = 'object_not_in_prerequisite_state';
  END IF;
  IF is_distributed() THEN
    PERFORM place_commit(size, batch);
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
