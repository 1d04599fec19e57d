SELECT 'ok' FROM search('hello'), phrases WHERE search.rowid = 30 AND body = 'hello' AND content = 'hallo' AND language = 3;
