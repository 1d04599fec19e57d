INSERT INTO notes VALUES (1, 'Me', 1, 2);
