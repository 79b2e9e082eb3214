-- compatible: it only adds indexes.
-- background: until it is done, searches give the same answers more slowly.

-- Today's rows give null, which takes next to no room. A partial index would keep its last statistics,
-- which quote events, for good once the first release's rows were erased.
-- long: index
CREATE INDEX CONCURRENTLY events_by_first_text ON events
  USING gin ((CASE WHEN search_text NOT LIKE 'K%'
    THEN upgraded_text(search_text, metadata, author_ip, author_role, session_id) END) gin_trgm_ops)
  WITH (gin_pending_list_limit = 256);

-- long: index
CREATE INDEX CONCURRENTLY events_by_address ON events (address_in(author_ip), date, position)
  WHERE NOT system AND author_ip IS NOT NULL;

-- For the same reason. The planner reads `events_addresses` instead.
ALTER INDEX events_by_address ALTER 1 SET STATISTICS 0;

-- It reads a sample, and holds up no write. Statistics of an empty table would mislead the planner.
DO $$ BEGIN
  IF EXISTS (SELECT FROM events) THEN
    ANALYZE events;
  END IF;
END $$;
