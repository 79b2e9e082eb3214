-- compatible: with one secret, digests are made as before, and a row without the column is read as before.
ALTER TABLE keys ADD COLUMN sealed_keys text;
ALTER TABLE keys ALTER sealed_keys SET STATISTICS 0;

CREATE OR REPLACE FUNCTION void_key() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.digest := '';
  NEW.sealed_keys := NULL;
  RETURN NEW;
END $$;
