CREATE TABLE pots (id integer PRIMARY KEY, herb varchar(10), size integer);
CREATE VIEW grown AS SELECT id, herb FROM pots GROUP BY id;
CREATE VIEW listed AS SELECT id FROM grown WHERE herb IN ('mint', 'sage');
CREATE MATERIALIZED VIEW z_first AS SELECT id FROM listed;
CREATE MATERIALIZED VIEW a_second AS SELECT count(*) FROM z_first;
CREATE RULE keep AS ON DELETE TO listed DO INSTEAD DELETE FROM pots WHERE id = old.id AND herb IN ('mint', 'dill');
GRANT SELECT (id) ON listed TO PUBLIC;
