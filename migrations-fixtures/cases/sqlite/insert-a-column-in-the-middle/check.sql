SELECT CASE WHEN
  (SELECT id || ':' || length(made) || ':' || size || ':' || half FROM mugs) = '3:10:8:4'
  AND (SELECT name FROM pragma_table_info('mugs') WHERE cid = 1) = 'made'
THEN 'ok' ELSE 'bad' END;
