INSERT INTO trips (zone, fare) VALUES (1, 1), (2, 2), (3, 3);
DELETE FROM trips WHERE id = 3;
INSERT INTO tips VALUES (2, 2);
