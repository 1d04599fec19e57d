INSERT INTO Oars VALUES (1, 'ash');
