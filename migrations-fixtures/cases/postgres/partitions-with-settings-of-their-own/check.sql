SELECT CASE WHEN
  (SELECT string_agg(concat_ws(':', id, kind, note), '|' ORDER BY id) FROM reads) = '1:a:one|2:b:two'
THEN 'ok' ELSE 'bad' END;
