SELECT CASE WHEN
  (SELECT count FROM heads) = 2 AND nextval('people_id_seq') = 3
THEN 'ok' ELSE 'bad' END;
