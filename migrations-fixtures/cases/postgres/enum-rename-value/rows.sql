INSERT INTO marks VALUES (1, 'hihg'), (2, 'low');
