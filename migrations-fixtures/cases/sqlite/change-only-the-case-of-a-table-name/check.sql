SELECT CASE WHEN
  (SELECT wood FROM oars) = 'ash'
THEN 'ok' ELSE 'bad' END;
