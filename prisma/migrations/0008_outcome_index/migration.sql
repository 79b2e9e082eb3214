-- compatible: it only adds an index.
-- background: until it is done, a page by outcome is slower.

-- long: index
CREATE INDEX CONCURRENTLY events_by_outcome ON events (outcome, date, position)
  WHERE NOT system AND outcome IS NOT NULL;
