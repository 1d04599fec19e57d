CREATE TABLE bolts (code TEXT, length TEXT, mass INTEGER, rowid TEXT);
