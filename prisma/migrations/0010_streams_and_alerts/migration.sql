-- compatible: it only adds tables, and a server that lacks it runs no stream and no alert.
CREATE TABLE followers (
  id          uuid PRIMARY KEY,
  kind        text NOT NULL,
  position    bigint NOT NULL,
  batch_end   bigint,
  paused      boolean NOT NULL DEFAULT false,
  halted      boolean NOT NULL DEFAULT false,
  error       text,
  error_label text,
  round       uuid NOT NULL DEFAULT gen_random_uuid(),
  holder      uuid,
  lease_until timestamptz(6)
);

CREATE TABLE streams (
  id            uuid PRIMARY KEY REFERENCES followers ON DELETE CASCADE ON UPDATE CASCADE,
  name          text NOT NULL,
  kind          text NOT NULL,
  format        text NOT NULL,
  url           text NOT NULL,
  s3            text,
  sealed_secret text NOT NULL,
  replays       integer NOT NULL DEFAULT 0,
  filter        text NOT NULL,
  organization  text,
  "group"       text,
  author        text,
  created_at    timestamptz(6) NOT NULL
);

CREATE TABLE alerts (
  id             uuid PRIMARY KEY REFERENCES followers ON DELETE CASCADE ON UPDATE CASCADE,
  name           text NOT NULL,
  threshold      integer NOT NULL,
  window_seconds integer NOT NULL,
  group_by       text[],
  filter         text NOT NULL,
  organization   text,
  "group"        text,
  author         text,
  created_at     timestamptz(6) NOT NULL
);

CREATE TABLE alert_groups (
  digest     text COLLATE "C" PRIMARY KEY,
  state      text NOT NULL,
  expires_at timestamptz(6) NOT NULL
);

-- The planner's statistics would quote these long after they were deleted.
ALTER TABLE streams ALTER filter SET STATISTICS 0, ALTER url SET STATISTICS 0, ALTER author SET STATISTICS 0;
ALTER TABLE alerts ALTER filter SET STATISTICS 0, ALTER author SET STATISTICS 0;
