INSERT INTO essays VALUES (1, 'a');
