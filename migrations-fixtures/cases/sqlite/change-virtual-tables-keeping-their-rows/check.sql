SELECT CASE WHEN
  (SELECT rowid FROM pages WHERE pages MATCH 'run') = 7 AND (SELECT x1 FROM boxes WHERE id = 4) = 2
  AND (SELECT rowid FROM texts_fts WHERE texts_fts MATCH 'jump') = 2
THEN 'ok' ELSE 'bad' END;
