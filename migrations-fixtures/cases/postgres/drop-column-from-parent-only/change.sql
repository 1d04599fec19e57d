ALTER TABLE ONLY tools DROP edge;
ALTER TABLE mallets DROP edge;
