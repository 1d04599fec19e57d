CREATE TABLE users (id serial PRIMARY KEY, name text);
CREATE TYPE mood AS ENUM ('calm');
CREATE TYPE pair AS (a text, b text);
CREATE DOMAIN checked_pair AS pair;
CREATE TABLE notes (mood mood, pair checked_pair);
