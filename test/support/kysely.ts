import * as library from 'kysely';
import { dialectFor } from '../../src/core/database/dialect.ts';
import { parseDatabaseUrl } from '../../src/core/database/target.ts';

/** Kysely on the plain driver, as a user would set it up. */
export function kyselyFor(url, root = '.') {
  return new library.Kysely({ dialect: dialectFor(parseDatabaseUrl(url, root, 'The URL'), library) });
}
