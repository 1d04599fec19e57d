SELECT CASE WHEN
  (SELECT n FROM totals) = 1
THEN 'ok' ELSE 'bad' END;
