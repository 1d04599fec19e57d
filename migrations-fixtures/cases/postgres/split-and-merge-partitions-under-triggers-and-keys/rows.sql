INSERT INTO sales (yr) VALUES (1), (7), (15), (25);
INSERT INTO refunds VALUES (2, 7);
