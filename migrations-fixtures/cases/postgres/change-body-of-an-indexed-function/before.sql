CREATE FUNCTION slug(name text) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT name';
CREATE TABLE pages (name text);
CREATE UNIQUE INDEX pages_slug ON pages (slug(name));
