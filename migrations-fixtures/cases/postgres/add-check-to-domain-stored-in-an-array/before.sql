CREATE DOMAIN pin AS integer;
CREATE TABLE locks (pins pin[]);
