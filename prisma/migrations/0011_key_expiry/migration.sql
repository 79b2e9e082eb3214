-- compatible: an expiry is part of a key's digest, so a server that lacks this migration refuses a key that has one.
ALTER TABLE keys ADD COLUMN expires_at timestamptz(6), ADD COLUMN last_used_at timestamptz(6);

-- Without its digest, no change to a revoked key's row brings it back.
UPDATE keys SET digest = '' WHERE revoked_at IS NOT NULL;
ALTER TABLE keys ALTER digest TYPE text;
ALTER TABLE keys ALTER digest SET STATISTICS 0;
