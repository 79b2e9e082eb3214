-- compatible: older servers never read the table, and store events without checking them against it.
CREATE TABLE object_schemas (
  object     text COLLATE "C" PRIMARY KEY,
  schema     text NOT NULL,
  digest     text NOT NULL,
  updated_at timestamptz(6) NOT NULL,
  updated_by text NOT NULL
);
