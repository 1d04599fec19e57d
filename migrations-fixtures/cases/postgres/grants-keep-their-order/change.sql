CREATE TABLE entries (id integer);
GRANT SELECT ON entries TO pg_signal_backend, PUBLIC, pg_monitor;
GRANT INSERT ON ledgers TO pg_read_all_stats, PUBLIC;
