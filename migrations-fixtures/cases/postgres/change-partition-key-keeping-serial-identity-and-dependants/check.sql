SELECT CASE WHEN
  (SELECT string_agg(tableoid::regclass || t::text, '|' ORDER BY id) FROM trips t) = 'trips_1(1,1,1,2.00)|trips_rest_all(2,2,2,3.00)'
  AND (SELECT count(*) FROM tips) = 1 AND nextval('trips_id_seq') = 4 AND nextval('trips_seq_seq') = 4
THEN 'ok' ELSE 'bad' END;
