INSERT INTO sacks (n) VALUES (5);
