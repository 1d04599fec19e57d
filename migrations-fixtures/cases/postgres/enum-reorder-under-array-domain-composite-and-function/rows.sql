INSERT INTO posts VALUES (1, '{l,s}', 'l', ROW('s', 2), ARRAY[ROW('m', 3)::parcel]), (2, NULL, NULL, ROW(NULL, NULL), NULL);
