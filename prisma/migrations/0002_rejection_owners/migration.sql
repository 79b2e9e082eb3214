-- compatible: a server that lacks this migration leaves the new columns at their defaults.
ALTER TABLE rejections
  ADD COLUMN token_id text NOT NULL DEFAULT '',
  ADD COLUMN named jsonb;

CREATE INDEX rejections_by_sender ON rejections (sent_by, token_id, id);

-- The planner's statistics quote values, and those of an emptied table are never renewed. No plan needs
-- these. Giving a column its own type again drops the statistics that it has, and rewrites nothing.
ALTER TABLE rejections ALTER reason TYPE text, ALTER body TYPE text, ALTER sender TYPE jsonb;
ALTER TABLE rejections
  ALTER reason SET STATISTICS 0,
  ALTER body SET STATISTICS 0,
  ALTER sender SET STATISTICS 0,
  ALTER named SET STATISTICS 0;
