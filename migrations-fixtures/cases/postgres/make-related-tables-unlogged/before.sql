CREATE TABLE a_jobs (id serial PRIMARY KEY);
CREATE TABLE b_runs (job integer REFERENCES a_jobs);
