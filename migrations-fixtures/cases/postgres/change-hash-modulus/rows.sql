INSERT INTO keys SELECT generate_series(1, 50);
