ALTER TYPE tide RENAME VALUE 'hihg' TO 'high';
ALTER TYPE tide ADD VALUE 'spring' AFTER 'high';
