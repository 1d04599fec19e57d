INSERT INTO maps VALUES ('coast', 'w', '[1,5)', '{[1,2)}');
