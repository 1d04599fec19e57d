INSERT INTO pens VALUES (9, 'blue');
