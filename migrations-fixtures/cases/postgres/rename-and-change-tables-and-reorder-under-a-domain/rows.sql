INSERT INTO users (name) VALUES ('Ann');
INSERT INTO notes VALUES ('calm', ROW('A', 'B')::pair);
