CREATE TABLE docs (number INT, Body TEXT);
CREATE VIRTUAL TABLE search USING fts5(body, content=docs);
CREATE VIRTUAL TABLE phrases USING fts4(languageid=language);
