SELECT CASE WHEN
  (SELECT mark::text FROM essays) = 'a'
THEN 'ok' ELSE 'bad' END;
