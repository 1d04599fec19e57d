CREATE TYPE size AS ENUM ('s', 'm', 'l');
CREATE DOMAIN big AS size CHECK (VALUE <> 's');
CREATE TYPE parcel AS (fit size, kilos integer);
CREATE TABLE posts (id integer PRIMARY KEY, sizes size[] DEFAULT '{m}', least big, box parcel, boxes parcel[]);
CREATE FUNCTION fits(s size) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$ SELECT s IS NOT NULL $$;
CREATE VIEW fitting AS SELECT id, fits(least) FROM posts;
COMMENT ON TYPE size IS 'kept';
GRANT SELECT ON fitting TO PUBLIC;
