CREATE DOMAIN pin AS integer CHECK (VALUE > 0);
CREATE TABLE locks (pins pin[]);
