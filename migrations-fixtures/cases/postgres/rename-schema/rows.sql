INSERT INTO east.masts (air) VALUES ('calm');
INSERT INTO east.sails (air) VALUES (NULL), (NULL);
