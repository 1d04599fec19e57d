SELECT CASE WHEN
  (SELECT string_agg(concat_ws(':', label, id, rank), '|' ORDER BY id) FROM trays) = 'a:1:-1|b:2:-2' AND nextval('batch_no') = 501
THEN 'ok' ELSE 'bad' END;
