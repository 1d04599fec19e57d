-- migrate:up
CREATE TABLE species (
  id text NOT NULL PRIMARY KEY,
  latin text NOT NULL,
  cap text NOT NULL,
  breast text NOT NULL,
  wing text NOT NULL
);

CREATE TABLE sightings (
  id integer PRIMARY KEY AUTOINCREMENT,
  species_id text NOT NULL REFERENCES species,
  birds integer NOT NULL CHECK (birds > 0),
  place text NOT NULL CHECK (place IN ('garden', 'park', 'forest', 'river')),
  photo text,
  observer text,
  created_at timestamp NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))
);

-- migrate:down
DROP TABLE sightings;
DROP TABLE species;
