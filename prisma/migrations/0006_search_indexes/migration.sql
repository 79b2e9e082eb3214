-- compatible: it only adds indexes.
-- background: until it is done, searches give the same answers more slowly.

-- Today's search text starts with K, so on a log that the first release never wrote to, this stays empty.
-- long: index
CREATE INDEX CONCURRENTLY events_by_first_text ON events
  USING gin ((CASE WHEN search_text NOT LIKE 'K%'
    THEN upgraded_text(search_text, metadata, author_ip, author_role, session_id) END) gin_trgm_ops)
  WHERE NOT system AND search_text NOT LIKE 'K%';

-- long: index
CREATE INDEX CONCURRENTLY events_by_address ON events (address_in(author_ip), date, position)
  WHERE NOT system AND author_ip IS NOT NULL;

-- It reads a sample, and holds up no write. Statistics of an empty table would mislead the planner.
DO $$ BEGIN
  IF EXISTS (SELECT FROM events) THEN
    ANALYZE events;
  END IF;
END $$;
