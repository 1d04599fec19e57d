DROP TABLE events_low, logs_2020, logs;
CREATE TABLE events_low PARTITION OF events FOR VALUES IN (1, 2, 3) PARTITION BY LIST (id);
CREATE TABLE events_first PARTITION OF events_low FOR VALUES IN (1);
CREATE TABLE events_later PARTITION OF events_low DEFAULT;
CREATE TABLE logs (year integer) PARTITION BY RANGE (year);
CREATE TABLE logs_twenties PARTITION OF logs FOR VALUES FROM (2020) TO (2030);
