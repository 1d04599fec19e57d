SELECT CASE WHEN
  (SELECT string_agg(m::text, '|' ORDER BY id) FROM marks m) = '(1,high)|(2,low)'
THEN 'ok' ELSE 'bad' END;
