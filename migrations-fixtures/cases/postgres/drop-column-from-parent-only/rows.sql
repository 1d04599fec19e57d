INSERT INTO knives VALUES (1, 'keen', 'paring');
