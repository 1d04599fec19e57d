INSERT INTO staff (name) VALUES ('one'), ('two');
