SELECT CASE WHEN
  (SELECT count FROM a_second) = 1
THEN 'ok' ELSE 'bad' END;
