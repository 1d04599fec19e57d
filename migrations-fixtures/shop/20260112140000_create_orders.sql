-- migrate:up
CREATE TABLE orders (
  id integer PRIMARY KEY,
  customer_id integer NOT NULL REFERENCES customers (id) ON DELETE CASCADE,
  cents integer NOT NULL
);

-- migrate:down
DROP TABLE orders;
