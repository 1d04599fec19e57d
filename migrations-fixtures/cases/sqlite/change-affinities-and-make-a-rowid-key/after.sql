CREATE TABLE bolts (code INTEGER PRIMARY KEY, length REAL, mass TEXT, rowid TEXT);
