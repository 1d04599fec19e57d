CREATE TABLE reads (id integer, kind text DEFAULT 'x', note text) PARTITION BY LIST (kind);
CREATE TABLE reads_a PARTITION OF reads FOR VALUES IN ('a');
CREATE TABLE reads_b (note text, kind text, id integer);
