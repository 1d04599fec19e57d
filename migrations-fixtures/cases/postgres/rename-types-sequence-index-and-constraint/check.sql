SELECT CASE WHEN
  (SELECT t::text FROM tags t) = '(1,red,x)' AND nextval('tag_number') = 71
THEN 'ok' ELSE 'bad' END;
