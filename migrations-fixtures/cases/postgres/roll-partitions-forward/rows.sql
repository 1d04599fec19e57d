INSERT INTO logs VALUES ('2020-05-05', 'old'), ('2021-05-05', 'kept');
