SELECT CASE WHEN
  (SELECT concat_ws(':', name, word, miles, parts) FROM maps) = 'coast:w:[1,5):{[1,2)}'
THEN 'ok' ELSE 'bad' END;
