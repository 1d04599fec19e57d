INSERT INTO locks VALUES ('{1,2}');
