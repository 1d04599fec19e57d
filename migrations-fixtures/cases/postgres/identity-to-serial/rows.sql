INSERT INTO stubs (note) VALUES ('a'), ('b'), ('c');
DELETE FROM stubs WHERE id = 3;
