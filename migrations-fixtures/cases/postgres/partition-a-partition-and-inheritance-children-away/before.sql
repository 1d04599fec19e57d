CREATE TABLE events (id integer, kind integer) PARTITION BY LIST (kind);
CREATE TABLE events_low PARTITION OF events FOR VALUES IN (1, 2);
CREATE TABLE events_rest PARTITION OF events DEFAULT;
CREATE TABLE logs (year integer);
CREATE TABLE logs_2020 (CHECK (year = 2020)) INHERITS (logs);
