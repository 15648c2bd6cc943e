-- Filled by the first command that needs it, so that a clone's first run and every write stay quick.

-- What a body comes to: its checkboxes and, for a spec, its words.
CREATE TABLE digests (
  n INTEGER PRIMARY KEY REFERENCES entities ON DELETE CASCADE,
  done INTEGER NOT NULL,
  total INTEGER NOT NULL,
  obsolete INTEGER NOT NULL,
  terms TEXT
);

