-- Both are filled by the first command that needs them, so that a clone's first run and every write stay quick.

-- What a body comes to: its checkboxes and, for a spec, its words.
CREATE TABLE digests (
  n INTEGER PRIMARY KEY REFERENCES entities ON DELETE CASCADE,
  done INTEGER NOT NULL,
  total INTEGER NOT NULL,
  obsolete INTEGER NOT NULL,
  terms TEXT
);

-- A row of the search index: an entity, or one item of its feedback. `n` turns null when the row is out of date.
CREATE TABLE searchable (entry INTEGER PRIMARY KEY, n INTEGER REFERENCES entities ON DELETE SET NULL, feedback TEXT);
CREATE INDEX searchable_by_entity ON searchable (n);

-- Trigrams find part of a word, punctuation, and text without spaces.
CREATE VIRTUAL TABLE search USING fts5(
  title, body, content = '', contentless_delete = 1, tokenize = 'trigram remove_diacritics 1'
);
