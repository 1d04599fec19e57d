CREATE SCHEMA east;
CREATE TYPE east.wind AS ENUM ('calm');
CREATE TABLE east.masts (id serial PRIMARY KEY, air east.wind);
CREATE TABLE east.sails (id serial PRIMARY KEY, air east.wind);
CREATE VIEW east.rigs AS SELECT * FROM east.masts;
