INSERT INTO docs VALUES (30, 'hello'), (1, 'bye');
INSERT INTO search (search) VALUES ('rebuild');
INSERT INTO phrases (content, language) VALUES ('hallo', 3);
