CREATE SCHEMA kinds;
ALTER TYPE colour RENAME TO color;
ALTER DOMAIN code SET SCHEMA kinds;
ALTER SEQUENCE tag_no RENAME TO tag_number;
ALTER INDEX by_hue RENAME TO tags_hue;
ALTER TABLE tags RENAME CONSTRAINT one_label TO tags_label;
