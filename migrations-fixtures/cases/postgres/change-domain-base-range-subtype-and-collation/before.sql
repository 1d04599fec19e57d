CREATE COLLATION sorting (locale = 'C');
CREATE DOMAIN title AS varchar(10) DEFAULT 'none';
CREATE TYPE reach AS RANGE (subtype = integer);
CREATE TABLE maps (name title, word text COLLATE sorting, miles reach, parts reach_multirange);
CREATE INDEX maps_word ON maps (word);
