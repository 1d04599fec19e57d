SELECT 'ok' FROM events
HAVING string_agg(tableoid::regclass::text, ' ' ORDER BY id) = 'events_first events_later events_later events_rest'
  AND (SELECT count(*) FROM logs_twenties) = 1;
