CREATE TABLE mixed (a integer, b date, c smallint, d text[], e numeric(5, 2), f text, g jsonb, h char(5), i text, j text, k integer);
