CREATE TYPE tide AS ENUM ('low', 'hihg', 'slack');
CREATE TABLE marks (id integer PRIMARY KEY, state tide DEFAULT 'hihg');
