INSERT INTO mixed VALUES (3, '2020-02-02', true, 'a,b', '1.5', 7, '{"a": 1}', 'abc', '{x}', 'bytes', '9');
