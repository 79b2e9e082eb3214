-- A server that lacks this migration would erase events without taking them out of the rollups. The first
-- release cannot: it writes nothing once a newer server has started, and only those fill the rollups.
CREATE TABLE rollups (
  rollup       text COLLATE "C",
  grain        text COLLATE "C",
  start        timestamptz(6),
  organization text COLLATE "C",
  key          text COLLATE "C",
  count        bigint NOT NULL,
  PRIMARY KEY (rollup, grain, start, organization, key)
) WITH (fillfactor = 80);

CREATE TABLE rollup_progress (
  id       integer PRIMARY KEY CHECK (id = 1),
  position bigint NOT NULL,
  round    uuid NOT NULL DEFAULT gen_random_uuid()
);

CREATE TABLE rollup_removals (
  position     bigint PRIMARY KEY,
  date         timestamptz(6),
  organization text COLLATE "C",
  action       text COLLATE "C",
  mechanism    text COLLATE "C",
  outcome      text COLLATE "C",
  object       text COLLATE "C",
  author       text COLLATE "C"
);

-- The planner's statistics would quote an author long after their erasure.
ALTER TABLE rollups ALTER key SET STATISTICS 0, ALTER organization SET STATISTICS 0;
ALTER TABLE rollup_removals ALTER author SET STATISTICS 0, ALTER object SET STATISTICS 0,
  ALTER organization SET STATISTICS 0;
