INSERT INTO pots VALUES (1, 'mint', 3);
