SELECT CASE WHEN
  (SELECT concat_ws(':', a, b, c, d, e, f, g, h::text, i, j, k) FROM mixed) = '3:2020-02-02:1:{"a,b"}:1.50:7:{"a": 1}:abc:x:bytes:9'
THEN 'ok' ELSE 'bad' END;
