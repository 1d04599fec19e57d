CREATE TABLE stubs (id bigserial PRIMARY KEY, note text);
