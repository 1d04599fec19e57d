CREATE FUNCTION weight(n integer) RETURNS integer LANGUAGE sql IMMUTABLE AS 'SELECT n * 2';
CREATE DOMAIN load AS integer DEFAULT weight(1) CHECK (weight(VALUE) >= 0);
CREATE AGGREGATE heaviest(integer) (sfunc = int4larger, stype = integer, finalfunc = weight);
CREATE TABLE sacks (n integer DEFAULT weight(2) CHECK (weight(n) < 99), w bigint GENERATED ALWAYS AS (weight(n)) STORED, l load);
CREATE INDEX sacks_weight ON sacks (weight(n));
CREATE VIEW heavy AS SELECT heaviest(n) FROM sacks;
CREATE MATERIALIZED VIEW kept AS SELECT * FROM heavy;
COMMENT ON COLUMN sacks.w IS 'derived';
