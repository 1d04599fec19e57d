import { HzError } from '../../../core/errors.ts';
import type { Migration } from '../files/migration.ts';
import { compareSchemas, type Difference } from '../model/compare.ts';
import type { Session } from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import { type HistoryItem, refuseEdited, refuseInterrupted, titleOf } from '../runner/history.ts';
import { listSome } from '../runner/run.ts';
import type { Workspace } from '../workspace.ts';
import { knownCache } from './known-cache.ts';
import { Shadow } from './shadow.ts';

/** The applied migrations, if their files can stand for what the database ran. */
export function appliedMigrations(history: readonly HistoryItem[]): Migration[] {
  refuseEdited(history);
  for (const item of history) if (item.state === 'interrupted') refuseInterrupted(item);
  const missing = history.filter(({ state }) => state === 'missing');
  if (missing[0]) {
    throw new HzError(
      'missing_file',
      `Applied, but with no file to replay: ${listSome(missing.map(titleOf))}.`,
      {
        hint:
          `Restore the file; or undo it with \`hz rollback --version ${missing[0].number}\`; or keep its changes ` +
          `for the next snapshot with \`hz mark ${missing[0].number} --forget\`.`,
      },
    );
  }
  return history.flatMap(({ migration, entry }) => (migration && entry ? migration : []));
}

export function refusePending(history: readonly HistoryItem[]): void {
  const pending = history.filter(({ state }) => state === 'pending');
  if (pending.length === 0) return;
  throw new HzError('pending_migrations', `Migrations are pending: ${listSome(pending.map(titleOf))}.`, {
    hint: 'Run `hz migrate` first. If the database has their changes already, record them with `hz mark`.',
  });
}

export interface Comparison {
  /** The schema that the migrations give. */
  known: SchemaModel;
  differences: Difference[];
}

function compareWith(session: Session, known: SchemaModel, live: SchemaModel): Comparison {
  return { known, differences: compareSchemas(session.dialect.kinds, known.objects, live.objects) };
}

/** The comparison, if the cache is enough for it. Only a shadow can tell a reprint from a change. */
export async function compareFromCache(
  workspace: Workspace,
  session: Session,
  migrations: Migration[],
  live: SchemaModel,
) {
  const known = knownCache(workspace, session, migrations).read();
  if (!known) return undefined;
  const comparison = compareWith(session, known, live);
  if (comparison.differences.length === 0) return comparison;
  const { mayBeReprint } = await session.dialect.planner();
  return comparison.differences.some(({ before, after }) => before && after && mayBeReprint(before, after))
    ? undefined
    : comparison;
}

/** Replays the migrations in a shadow, and hands it to `work` with the comparison. */
export function withReplay<T>(
  workspace: Workspace,
  session: Session,
  { migrations, live }: { migrations: Migration[]; live: SchemaModel },
  work: (comparison: Comparison, shadow: Shadow) => Promise<T>,
): Promise<T> {
  return Shadow.with(workspace, session, live, async (shadow) => {
    await shadow.replay(migrations);
    const known = await shadow.read(live);
    knownCache(workspace, session, migrations).write(known);
    return work(compareWith(session, known, live), shadow);
  });
}

/** How the live schema differs from what the migrations give. Writes nothing to the live database. */
export async function compareLive(
  workspace: Workspace,
  session: Session,
  migrations: Migration[],
  live: SchemaModel,
) {
  const cached = await compareFromCache(workspace, session, migrations, live);
  return cached ?? withReplay(workspace, session, { migrations, live }, async (comparison) => comparison);
}

/**
 * Warns of what hz cannot represent. With `strict` it is an error, unless the migrations account for the object.
 * Returns the warnings.
 */
export function reportUnsupported(
  { log }: Workspace,
  known: SchemaModel,
  live: SchemaModel,
  strict: boolean | undefined,
): string[] {
  const [made, present] = [new Set(known.unsupported), new Set(live.unsupported)];
  const unaccounted = [
    ...live.unsupported
      .filter((name) => !made.has(name))
      .map((name) => `${name} is in the database, and no migration creates it`),
    ...known.unsupported
      .filter((name) => !present.has(name))
      .map((name) => `${name} is created by a migration, and is not in the database`),
  ];
  if (strict && unaccounted.length > 0) {
    throw new HzError('unsupported_objects', `hz cannot represent these:\n  ${unaccounted.join('\n  ')}`, {
      hint: 'Nothing was written. Put them in a SQL migration (`hz new --sql`) and record it with `hz mark`.',
    });
  }
  const unwatched = live.unsupported
    .filter((name) => made.has(name))
    .map((name) => `changes to ${name} would go unseen`);
  const warnings = [...unaccounted, ...unwatched].map(
    (text) => `hz cannot represent this kind of object: ${text}.`,
  );
  for (const warning of warnings) log('warn', warning);
  return warnings;
}
