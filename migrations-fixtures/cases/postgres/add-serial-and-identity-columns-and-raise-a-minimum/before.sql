CREATE SEQUENCE batch_no;
CREATE TABLE trays (label text);
