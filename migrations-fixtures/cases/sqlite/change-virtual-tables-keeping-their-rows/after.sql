CREATE VIRTUAL TABLE pages USING fts5(title, body, tags UNINDEXED, tokenize = 'porter');
CREATE VIRTUAL TABLE boxes USING rtree(id, x0, x1, +label);
CREATE TABLE texts (id INTEGER PRIMARY KEY, body TEXT);
CREATE VIRTUAL TABLE texts_fts USING fts5(body, content = texts, content_rowid = id, tokenize = 'porter');
