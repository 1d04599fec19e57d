CREATE TABLE mixed (a numeric(8, 2), b timestamp, c boolean, d text, e text, f integer, g json, h varchar(20), i text[], j bytea, k jsonb);
