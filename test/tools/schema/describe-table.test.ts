import { describe, expect, test } from 'vitest';
import { roleOf } from '../../../src/core/database/column-roles.ts';
import { Manager } from '../../../src/tools/schema/index.ts';
import { DATABASES } from '../../support/databases.ts';

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a table is described with its rules and keys', async () => {
    const database = await create();
    await database.exec(`
      CREATE TABLE authors (code text PRIMARY KEY);
      CREATE TABLE posts (
        id ${database.dialect === 'postgres' ? 'serial' : 'integer'} PRIMARY KEY,
        author text NOT NULL REFERENCES authors,
        title varchar(80) NOT NULL UNIQUE CHECK (length(title) > 2),
        state varchar(9) NOT NULL DEFAULT 'it''s' CHECK (state IN ('it''s', 'done')),
        stars integer DEFAULT -1 CHECK (stars BETWEEN -1 AND 5),
        either bigint CHECK (either < 0 OR either > 9),
        price numeric(8, 2) CHECK (price >= 0.5),
        pinned boolean NOT NULL DEFAULT true,
        twice integer GENERATED ALWAYS AS (stars * 2) STORED,
        day date, data json, api_token uuid,
        created_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP
      )`);
    const manager = new Manager(database.url);
    const table = await manager.describeTable('Posts');
    expect(table).toMatchObject({ name: 'posts', primaryKey: ['id'], uniqueKeys: [['title']] });
    expect(table.columns).toMatchObject([
      { name: 'id', kind: 'integer', generated: true, required: false, default: null },
      { name: 'author', kind: 'text', required: true, references: { table: 'authors', column: 'code' } },
      { name: 'title', minLength: 3, maxLength: 80, unique: true },
      { name: 'state', values: ["it's", 'done'], default: { value: "it's" }, required: false },
      { name: 'stars', min: -1, max: 5, default: { value: -1 }, nullable: true },
      { name: 'either', kind: 'integer' },
      { name: 'price', kind: 'decimal', precision: 8, scale: 2, min: 0.5 },
      { name: 'pinned', kind: 'boolean', default: { value: true } },
      { name: 'twice', generated: true },
      { name: 'day', kind: 'date' },
      { name: 'data', kind: 'json' },
      { name: 'api_token', kind: 'uuid', role: 'secret' },
      { name: 'created_at', kind: 'datetime', role: 'created' },
    ]);
    expect(table.columns[5]).not.toHaveProperty('max');
    expect(table.columns[12].default).not.toHaveProperty('value');
    await expect(manager.describeTable('post')).rejects.toMatchObject({ hint: 'Did you mean "posts"?' });
  });
});

test.each([
  [
    'secret',
    'text',
    'password passwordHash hashed_password PWD remember_token apiKey client_secret reset_code',
  ],
  ['secret', 'integer', 'pin reset_code'],
  ['created', 'datetime', 'created created_at createdAt CreatedOn date_created create_date inserted_at'],
  ['modified', 'datetime', 'updated updated_at modified last_update lastModified update_time'],
  ['deleted', 'boolean', 'deleted is_deleted'],
  [null, 'text', 'passenger secretary created_by update create compass published_at key'],
  [null, 'integer', 'token_count input_tokens salt'],
])('the role %s is told from the names of %s columns', (role, kind, names) => {
  expect(names.split(' ').filter((name) => roleOf(name, kind) !== role)).toEqual([]);
});
