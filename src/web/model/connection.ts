import type { Config } from '../../core/config/config.ts';
import { currentConfigs } from '../../core/config/current.ts';
import { chooseDatabase } from '../../core/database/settings.ts';
import { type SharedDatabase, sharedDatabase } from '../../core/database/shared.ts';
import { UsageError } from '../../core/errors.ts';
import { ensure } from '../../core/values.ts';

const chosen = new WeakMap<Config, Map<string | undefined, SharedDatabase>>();

function databaseOf(config: Config, entry: string | undefined): SharedDatabase {
  const byEntry = chosen.get(config) ?? new Map<string | undefined, SharedDatabase>();
  chosen.set(config, byEntry);
  return ensure(byEntry, entry, () => sharedDatabase(chooseDatabase(config, { db: entry }).target));
}

/** The database of the project that the running code works for. `entry` is one of `dbi`. */
export async function currentDatabase(entry: string | undefined): Promise<SharedDatabase> {
  const [database, rival] = new Set((await currentConfigs()).map((config) => databaseOf(config, entry)));
  if (database && !rival) return database;
  throw new UsageError(
    'ambiguous_database',
    'This process runs apps with different databases, and this code is in none of their requests.',
    {
      hint: 'Say whose database it means: withConfig(app.config, () => …).',
    },
  );
}
