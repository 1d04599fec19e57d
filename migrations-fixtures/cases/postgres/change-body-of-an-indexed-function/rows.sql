INSERT INTO pages VALUES ('Home');
