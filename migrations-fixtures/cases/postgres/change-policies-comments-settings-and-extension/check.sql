SELECT CASE WHEN
  (SELECT n::text FROM notes n) = '(1,Me,1,2)'
THEN 'ok' ELSE 'bad' END;
