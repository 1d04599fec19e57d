INSERT INTO reads VALUES (1, 'a', 'one');
INSERT INTO reads_b VALUES ('two', 'b', 2);
