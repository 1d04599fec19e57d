SELECT CASE WHEN
  (SELECT quote(code) || quote(length) || quote(mass) || quote(rowid) FROM bolts) = '90071992547409931.5''3''''own'''
THEN 'ok' ELSE 'bad' END;
