DROP TABLE docs;
CREATE TABLE docs (number INTEGER PRIMARY KEY, body TEXT);
DROP TABLE phrases;
CREATE VIRTUAL TABLE phrases USING fts4(languageid=language, tokenize=porter);
