INSERT INTO pages (rowid, title, body) VALUES (7, 'one', 'running water');
INSERT INTO boxes VALUES (4, 1, 2);
INSERT INTO texts VALUES (2, 'jumping');
