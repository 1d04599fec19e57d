-- migrate:up
CREATE TABLE users (
  id integer PRIMARY KEY AUTOINCREMENT,
  login text NOT NULL UNIQUE COLLATE NOCASE,
  password text NOT NULL,
  role text NOT NULL
);

-- migrate:down
DROP TABLE users;
