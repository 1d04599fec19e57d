SELECT CASE WHEN
  (SELECT job FROM b_runs) = 1
THEN 'ok' ELSE 'bad' END;
