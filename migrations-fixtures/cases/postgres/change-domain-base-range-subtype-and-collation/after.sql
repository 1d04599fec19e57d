CREATE COLLATION sorting (locale = 'POSIX');
CREATE DOMAIN title AS text DEFAULT 'none';
CREATE TYPE reach AS RANGE (subtype = numeric);
CREATE TABLE maps (name title, word text COLLATE sorting, miles reach, parts reach_multirange);
CREATE INDEX maps_word ON maps (word);
