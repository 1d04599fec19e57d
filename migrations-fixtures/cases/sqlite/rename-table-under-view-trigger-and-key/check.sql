SELECT CASE WHEN
  (SELECT ink FROM inks) = 'blue' AND (SELECT count(*) FROM nibs) = 1 AND (SELECT seq FROM sqlite_sequence WHERE name = 'quills') = 9
THEN 'ok' ELSE 'bad' END;
