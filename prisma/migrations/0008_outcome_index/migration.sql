-- compatible: it only adds an index.
-- background: until it is done, a page by outcome is slower.

-- long: index
CREATE INDEX CONCURRENTLY events_of_outcome ON events (outcome) WHERE NOT system AND outcome IS NOT NULL;
