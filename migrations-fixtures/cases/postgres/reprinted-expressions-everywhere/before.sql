CREATE DOMAIN tone AS varchar(5) CHECK (VALUE IN ('hi', 'lo'));
CREATE TABLE bells (t varchar(5), n integer, loud boolean GENERATED ALWAYS AS (t IN ('hi', 'top')) STORED,
  fresh boolean DEFAULT (current_user::varchar IN ('a', 'b')), CHECK (n BETWEEN 1 AND 9 AND n <> 5),
  EXCLUDE (n WITH =) WHERE (t IN ('hi', 'lo')));
CREATE INDEX bells_high ON bells ((t IN ('hi', 'top')));
CREATE STATISTICS bells_stats ON (t IN ('a', 'b')), n FROM bells;
CREATE POLICY audible ON bells USING (t IN ('hi', 'lo'));
CREATE FUNCTION is_high(t varchar) RETURNS boolean LANGUAGE sql RETURN t IN ('hi', 'top');
CREATE TRIGGER same BEFORE UPDATE ON bells FOR EACH ROW WHEN (NEW.t IN ('hi', 'lo')) EXECUTE FUNCTION suppress_redundant_updates_trigger();
CREATE MATERIALIZED VIEW high AS SELECT n FROM bells WHERE t IN ('hi', 'top');
