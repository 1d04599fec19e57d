SELECT CASE WHEN
  (SELECT string_agg(line, '|') FROM logs) = 'kept'
THEN 'ok' ELSE 'bad' END;
