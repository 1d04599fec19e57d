CREATE TABLE pings (id integer NOT NULL, yr integer NOT NULL);
CREATE TABLE pings_1 (CHECK (yr = 1)) INHERITS (pings);
CREATE TABLE pings_2 (CHECK (yr = 2)) INHERITS (pings);
