ALTER TABLE reads_a ALTER kind SET DEFAULT 'a', ALTER note SET NOT NULL, ADD CHECK (id > 0);
CREATE INDEX own_name ON reads_a (id);
CREATE INDEX reads_id ON reads (id);
COMMENT ON INDEX own_name IS 'adopted';
ALTER TABLE reads ADD extra integer DEFAULT 1, ADD CONSTRAINT sane CHECK (id < 100), ADD UNIQUE (id, kind);
ALTER TABLE reads_b ADD extra integer, ADD CONSTRAINT sane CHECK (id < 100);
ALTER TABLE reads ATTACH PARTITION reads_b FOR VALUES IN ('b');
CREATE TABLE reads_c PARTITION OF reads (note DEFAULT 'c') FOR VALUES IN ('c') WITH (fillfactor = 70);
ALTER INDEX reads_c_id_idx RENAME TO another_name;
