CREATE DOMAIN grade AS text CHECK (VALUE ~ '^[a-f]$');
CREATE TABLE essays (id integer PRIMARY KEY, mark grade DEFAULT 'b');
