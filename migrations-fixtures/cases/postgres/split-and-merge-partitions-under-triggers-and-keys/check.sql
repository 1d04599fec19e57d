SELECT CASE WHEN
  (SELECT string_agg(tableoid::regclass || s::text, '|' ORDER BY id) FROM sales s)
    = 'sales_first(1,1,2)|sales_second(2,7,14)|sales_a(3,15,30)|sales_a(4,25,50)'
  AND (SELECT count(*) FROM refunds) = 1 AND (SELECT count(*) FROM audit) = 4
THEN 'ok' ELSE 'bad' END;
