-- compatible: it only adds and replaces indexes.
-- background: until it is done, some pages, funnels and counts are slower.

-- One organization's events lie all over the table. With these columns, its funnels and counts read only the index.
-- long: index
CREATE INDEX CONCURRENTLY events_of_organization ON events (organization, date, position)
  INCLUDE (action, mechanism, outcome, object, author) WHERE NOT system;
-- long: index
DROP INDEX CONCURRENTLY IF EXISTS events_by_organization;

-- Without a date, equal keys are stored once, and an entry takes 7 bytes and not 40 or more. That is enough here:
-- a rare value's few events are sorted, and a common one is soon found in date order.
-- long: index
CREATE INDEX CONCURRENTLY events_of_action ON events (action) WHERE NOT system;
-- long: index
CREATE INDEX CONCURRENTLY events_of_mechanism ON events (mechanism) WHERE NOT system;
-- long: index
CREATE INDEX CONCURRENTLY events_of_session ON events (session_id) WHERE NOT system AND session_id IS NOT NULL;
-- long: index
DROP INDEX CONCURRENTLY IF EXISTS events_by_session;

-- A role may be longer than an index's entry can be.
-- long: index
CREATE INDEX CONCURRENTLY events_of_role ON events (hashtext(author_role)) WHERE NOT system AND author_role IS NOT NULL;

-- The planner takes no statistics from a partial index.
CREATE STATISTICS events_roles ON (hashtext(author_role)) FROM events;

-- An index answers alone only for pages that a vacuum has seen, and by default a fifth of the table can wait for one.
ALTER TABLE events SET (autovacuum_vacuum_insert_scale_factor = 0.01, autovacuum_vacuum_insert_threshold = 20000);

DO $$ BEGIN
  IF EXISTS (SELECT FROM events) THEN
    ANALYZE events;
  END IF;
END $$;
