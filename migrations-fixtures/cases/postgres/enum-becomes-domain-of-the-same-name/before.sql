CREATE TYPE grade AS ENUM ('a', 'b');
CREATE TABLE essays (id integer PRIMARY KEY, mark grade DEFAULT 'b');
