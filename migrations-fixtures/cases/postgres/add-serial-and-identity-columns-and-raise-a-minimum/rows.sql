INSERT INTO trays VALUES ('a'), ('b');
SELECT setval('batch_no', 500);
