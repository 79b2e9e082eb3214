-- compatible: a server that lacks this migration finds expired events through the new index as well.
-- background: until it is done, retention uses the old index.

-- Erasure records never expire. In this index they would gather at its old end, where every pass of
-- retention begins.
-- long: index
CREATE INDEX CONCURRENTLY events_to_expire ON events (received_at)
  WHERE received_at IS NOT NULL AND NOT (system AND object = 'Tracks.Erasure');

-- long: index
DROP INDEX CONCURRENTLY IF EXISTS events_by_age;
