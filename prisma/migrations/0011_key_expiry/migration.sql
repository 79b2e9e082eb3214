-- compatible: an expiry is part of a key's digest, so a server that lacks this migration refuses a key that has one.
ALTER TABLE keys ADD COLUMN expires_at timestamptz(6), ADD COLUMN last_used_at timestamptz(6);

-- Without its digest, no change to a revoked key's row brings it back.
UPDATE keys SET digest = '' WHERE revoked_at IS NOT NULL;
ALTER TABLE keys ALTER digest TYPE text;
ALTER TABLE keys ALTER digest SET STATISTICS 0;

-- Here and not only in the server, since an older server or an operator's SQL sets `revoked_at` alone.
CREATE FUNCTION void_key() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.digest := '';
  RETURN NEW;
END $$;
CREATE TRIGGER revoked_for_good BEFORE UPDATE ON keys
  FOR EACH ROW WHEN (NEW.revoked_at IS NOT NULL) EXECUTE FUNCTION void_key();
