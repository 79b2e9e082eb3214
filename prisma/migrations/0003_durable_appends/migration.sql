-- compatible: it only adds functions.

-- A commit waits for the disk, and for synchronous standbys, only if its transaction wrote something.
-- This makes it wait, and so vouch for all that the transaction saw. A row lock is the least that
-- PostgreSQL logs: it leaves no dead row, and this kind blocks nothing that we do.
CREATE FUNCTION await_durability() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('synchronous_commit') = 'off' THEN
    SET LOCAL synchronous_commit = on;
  END IF;
  PERFORM FROM log FOR KEY SHARE;
END $$;

-- Takes the log's lock, and tells all that an append needs to know, in one round trip:
--   frontier  the hashes of the perfect subtrees that make up the tree, largest first
--   known     the events that have any of these ids already
--   seen      the last hash of the row at `seen_position`, to show whether the log has gone back
CREATE FUNCTION lock_log_and_look(
  ids uuid[], seen_position bigint,
  OUT size float8, OUT frontier text[], OUT known jsonb, OUT seen text
) LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  total bigint;
BEGIN
  PERFORM lock_log();
  SELECT coalesce(max(e.position) + 1, 0) INTO total FROM events e;
  size := total;
  frontier := ARRAY(
    SELECT (SELECT encode(substr(e.hashes, level * 32 + 1, 32), 'hex')
            FROM events e WHERE e.position = (total >> level << level) - 1)
    FROM generate_series(52, 0, -1) level WHERE (total >> level) & 1 = 1 ORDER BY level DESC);
  SELECT jsonb_agg(jsonb_build_object('id', e.id, 'position', e.position, 'salt', e.salt)) INTO known
    FROM events e WHERE e.id = ANY (ids);
  SELECT encode(substr(e.hashes, length(e.hashes) - 31), 'hex') INTO seen
    FROM events e WHERE e.position = seen_position;
  -- An event that is there may be from a commit whose wait for a standby was cut short.
  IF known IS NOT NULL THEN
    PERFORM await_durability();
  END IF;
END $$;

-- Fails on a full disk. With so little memory, the series goes to a temporary file.
CREATE FUNCTION try_disk() RETURNS bigint LANGUAGE sql SET work_mem = '64kB' AS $$
  SELECT count(*) FROM generate_series(1, 10000)
$$;
