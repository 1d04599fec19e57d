CREATE TABLE trips (id serial, seq bigint GENERATED ALWAYS AS IDENTITY, zone integer NOT NULL, fare numeric(6, 2), PRIMARY KEY (id, zone)) PARTITION BY LIST (zone);
CREATE TABLE trips_1 PARTITION OF trips FOR VALUES IN (1);
CREATE TABLE trips_rest PARTITION OF trips DEFAULT;
CREATE INDEX trips_fare ON trips (fare);
CREATE TABLE tips (trip integer, zone integer, FOREIGN KEY (trip, zone) REFERENCES trips ON DELETE CASCADE);
CREATE VIEW takings AS SELECT sum(fare) FROM trips;
CREATE FUNCTION zero() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.fare := NEW.fare + 1; RETURN NEW; END $$;
CREATE TRIGGER bump BEFORE INSERT ON trips FOR EACH ROW EXECUTE FUNCTION zero();
