-- compatible: it only adds tables, and a server that lacks it asks no witness.
CREATE TABLE cosignatures (
  witness text NOT NULL,
  size    bigint NOT NULL,
  note    text NOT NULL,
  PRIMARY KEY (witness, size)
);

CREATE TABLE witness_alarms (
  witness text PRIMARY KEY
);
