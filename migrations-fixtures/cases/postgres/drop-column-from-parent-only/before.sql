CREATE TABLE tools (id integer, edge text DEFAULT 'dull');
CREATE TABLE named (name text);
CREATE TABLE knives (id integer NOT NULL) INHERITS (tools, named);
CREATE TABLE mallets () INHERITS (tools);
