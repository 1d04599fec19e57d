CREATE TYPE colour AS ENUM ('red');
CREATE DOMAIN code AS text CHECK (VALUE <> '');
CREATE SEQUENCE tag_no;
CREATE TABLE tags (no bigint DEFAULT nextval('tag_no'), hue colour, label code CONSTRAINT one_label UNIQUE);
CREATE INDEX by_hue ON tags (hue);
