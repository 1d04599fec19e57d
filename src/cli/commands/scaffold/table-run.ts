import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { chooseDatabase } from '../../../core/database/settings.ts';
import { displayPath } from '../../../core/files.ts';
import { type PlannedFile, usesTypeScript } from '../../../tools/routes/scaffold/files.ts';
import { applyScaffold } from '../../../tools/routes/scaffold/plan.ts';
import type { Context } from '../../command.ts';
import { printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { type DatabaseFlags, openManager } from '../schema/manager.ts';

type Change = Pick<PlannedFile, 'path' | 'action'>;
type TableSource = Awaited<ReturnType<typeof openTable>>;

/** What generators need to know of a table and of its database. */
export async function openTable(context: Context<DatabaseFlags>, name: string) {
  const [manager, config] = [await openManager(context), await context.config()];
  const table = await manager.describeTable(name);
  const db = context.flags.db === 'default' ? undefined : context.flags.db;
  // db/types.ts belongs to the default database.
  const chosen = chooseDatabase(config, context.flags).manager.types;
  const file = chosen ?? join('db', db === undefined ? 'types.ts' : `${db}.types.ts`);
  const types = usesTypeScript(config) ? await manager.writeTypes({ file, dryRun: true }) : undefined;
  return {
    table,
    db,
    typesFile: types?.file,
    describe: (other: string) => manager.describeTable(other),
    staleTypes: types?.changed ? { path: types.file, write: () => manager.writeTypes({ file }) } : undefined,
  };
}

/** Writes a plan's files, after the types that they need. */
export async function writeFiles(
  files: PlannedFile[],
  { dryRun }: { dryRun?: boolean },
  source?: TableSource,
): Promise<Change[]> {
  const types = source?.staleTypes;
  const first: Change[] = types
    ? [{ path: types.path, action: existsSync(types.path) ? 'update' : 'create' }]
    : [];
  if (!dryRun) {
    await types?.write();
    applyScaffold({ files });
  }
  return [...first, ...files].map(({ path, action }) => ({ path: displayPath(path), action }));
}

export function formatChanges(changes: Change[], { dryRun }: { dryRun?: boolean }): string {
  return formatTable(
    changes.map(({ path, action }) => [dryRun ? `would ${action}` : `${action}d`, printable(path)]),
  );
}
