SELECT CASE WHEN
  (SELECT pins::text FROM locks) = '{1,2}'
THEN 'ok' ELSE 'bad' END;
