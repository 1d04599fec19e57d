SELECT CASE WHEN
  (SELECT count(*) FROM stubs) = 2 AND nextval('stubs_id_seq') = 4
THEN 'ok' ELSE 'bad' END;
