CREATE TABLE ledgers (id integer);
GRANT SELECT ON ledgers TO pg_signal_backend, pg_monitor;
