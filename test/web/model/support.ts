import { AsyncResource } from 'node:async_hooks';
import { db, withConfig } from 'hz/model';
import { onTestFinished } from 'vitest';

export const configFor = (url) => ({
  root: '.',
  env: 'test',
  file: undefined,
  values: { dbi: { default: { url } } },
});

/** In a schema, ID stands for a key that the database numbers. */
export function inDialect(schema, { dialect }) {
  return schema.replaceAll(' ID', dialect === 'postgres' ? ' serial PRIMARY KEY' : ' integer PRIMARY KEY');
}

/** Makes a test's body run on a new database with `schema`. */
export function onDatabase(create, schema, body) {
  return async () => {
    const database = await create();
    await database.exec(inDialect(schema, database));
    await withConfig(configFor(database.url), () => {
      onTestFinished(AsyncResource.bind(() => db.close()));
      return body(database);
    });
  };
}
