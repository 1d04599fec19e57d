SELECT CASE WHEN
  (SELECT string_agg(tableoid::regclass || p::text, '|' ORDER BY id) FROM pings p) = 'pings_1(1,1)|pings_2(2,2)'
THEN 'ok' ELSE 'bad' END;
