SELECT CASE WHEN
  (SELECT string_agg(concat_ws(':', id, sizes, least, box, boxes), '|' ORDER BY id) FROM posts) = '1:{l,s}:l:(s,2):{"(m,3)"}|2:(,)'
THEN 'ok' ELSE 'bad' END;
