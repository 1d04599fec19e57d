SELECT CASE WHEN
  (SELECT edge FROM knives) = 'keen'
THEN 'ok' ELSE 'bad' END;
