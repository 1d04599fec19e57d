SELECT CASE WHEN
  (SELECT r::text FROM west.rigs r) = '(1,calm)' AND nextval('west.sails_id_seq') = 3
THEN 'ok' ELSE 'bad' END;
