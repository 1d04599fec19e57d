SELECT CASE WHEN
  (SELECT concat_ws(':', n, w, l) FROM sacks) = '5:15:2' AND (SELECT heaviest FROM kept) = 15
THEN 'ok' ELSE 'bad' END;
