INSERT INTO tags (hue, label) VALUES ('red', 'x');
SELECT setval('tag_no', 70);
