import { rmSync } from 'node:fs';
import { UsageError } from '../../../core/errors.ts';
import { writeFileAtomic } from '../../../core/files.ts';
import { parseMigration, readFolder } from '../files/folder.ts';
import type { Migration } from '../files/migration.ts';
import { fileName, type JsonMigration, jsonMigrationText, nextNumber } from '../files/write.ts';
import type { SchemaModel } from '../model/objects.ts';
import { entryFor } from '../runner/ledger.ts';
import { type OpenRun, withRun } from '../runner/run.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import { deriveBothWays, type Proof } from './derive.ts';
import { Judge, type RenameOptions } from './judge.ts';
import {
  appliedMigrations,
  compareFromCache,
  compareLive,
  refusePending,
  reportUnsupported,
  withReplay,
} from './known.ts';
import { knownCache } from './known-cache.ts';
import { deriveOnline, type Ends, type Part } from './online.ts';
import type { Shadow } from './shadow.ts';
import { describeDifferences, type SchemaChange } from './summary.ts';

export interface SnapshotOptions extends RenameOptions {
  /** Only compare. */
  test?: boolean | undefined;
  /** Plan and prove the migration, and write nothing. */
  dryRun?: boolean | undefined;
  /** Fail if the database holds something that hz cannot represent and no migration creates. */
  strict?: boolean | undefined;
  /** PostgreSQL: write as many migrations as it takes not to keep writers out while indexes build or rows are checked. */
  online?: boolean | undefined;
}

export interface SnapshotResult {
  /** Whether the live schema differs from what the migrations give. */
  changed: boolean;
  changes: SchemaChange[];
  /** The migrations that were written, or with `dryRun` would be. */
  migrations: { number: number; file: string; text: string }[];
  warnings: string[];
}

export async function snapshot(
  workspace: Workspace,
  comment: string,
  options: SnapshotOptions,
): Promise<SnapshotResult> {
  // The first snapshot creates the folder, wherever it is to be.
  const folder = options.test ? readMigrations(workspace) : readFolder(workspace.dir);
  const judge = Judge.forUser(options, workspace.settings.schemas[0] ?? 'public');
  if (options.online && workspace.settings.target.dialect !== 'postgres') {
    throw new UsageError(
      'bad_usage',
      'Online migrations are for PostgreSQL. SQLite has one lock for the whole file.',
    );
  }

  return withRun(workspace, folder, options.test || options.dryRun ? 'read' : 'write', async (run) => {
    const { session, history } = run;
    refusePending(history);
    const migrations = appliedMigrations(history);
    const live = await session.introspect();
    const unwritten = (known: SchemaModel, changed: boolean, changes: SchemaChange[] = []) => {
      return {
        changed,
        changes,
        migrations: [],
        warnings: reportUnsupported(workspace, known, live, options.strict),
      };
    };

    if (options.test) {
      const { known, differences } = await compareLive(workspace, session, migrations, live);
      return unwritten(
        known,
        differences.length > 0,
        describeDifferences(session.dialect.kinds, differences),
      );
    }
    const cached = await compareFromCache(workspace, session, migrations, live);
    if (cached?.differences.length === 0) return unwritten(cached.known, false);

    const { result, plan } = await withReplay(
      workspace,
      session,
      { migrations, live },
      async ({ known, differences }, shadow) => {
        const result = unwritten(known, differences.length > 0);
        return {
          result,
          plan: result.changed ? await prove(shadow, { known, live, judge }, options) : undefined,
        };
      },
    );
    if (!plan) return result;

    const isSplit = plan.parts.length > 1;
    const drafts = draftMigrations(
      run,
      plan.parts.map((part) => ({ ...part, comment: isSplit ? `${comment}: ${part.title}` : comment })),
    );
    if (!options.dryRun) {
      await record(run, drafts);
      knownCache(workspace, session, [...migrations, ...drafts.map(({ migration }) => migration)]).write(
        plan.up.result,
      );
    }
    for (const warning of plan.warnings) workspace.log('warn', warning);
    return {
      ...result,
      changes: plan.up.changes,
      migrations: drafts.map(({ migration, text }) => ({
        number: migration.number,
        file: migration.path,
        text,
      })),
      warnings: [...result.warnings, ...plan.warnings],
    };
  });
}

async function prove(shadow: Shadow, ends: Ends, { online }: SnapshotOptions) {
  const proof = await deriveBothWays(shadow, ends.known, ends.live, ends.judge);
  const { up, down } = proof;
  if (online && ends.judge.reusesNames) {
    throw new UsageError(
      'bad_usage',
      'A rename that passes a name from one thing to another cannot be made online.',
      {
        hint: 'Nothing was written. Snapshot it by itself, without --online.',
      },
    );
  }
  const onlinePlan = online
    ? shadow.planner.online?.({ current: up.renamed.objects, target: ends.live.objects })
    : undefined;
  const parts: Part[] = onlinePlan
    ? await deriveOnline(shadow, onlinePlan.phases, ends)
    : [{ title: '', up: up.actions, down: down.actions }];
  return { up, parts, warnings: [...sizeWarnings(proof), ...(onlinePlan?.warnings ?? [])] };
}

export interface Draft {
  migration: Migration;
  text: string;
}

/** Numbers and formats new migrations, and reads them back as `migrate` will. */
export function draftMigrations(
  { workspace, history }: OpenRun,
  contents: Omit<JsonMigration, 'number'>[],
): Draft[] {
  const first = nextNumber(history);
  return contents.map((content, index) => {
    const number = first + index;
    const text = jsonMigrationText({ number, ...content }, workspace);
    return {
      migration: parseMigration(text, workspace.dir, fileName(number, content.comment, 'json')),
      text,
    };
  });
}

/** The file comes first: a crash then leaves a pending migration, not a ledger row that nothing explains. */
async function record({ ledger }: OpenRun, drafts: Draft[]): Promise<void> {
  try {
    for (const { migration, text } of drafts) writeFileAtomic(migration.path, text);
    await ledger.write(...drafts.map(({ migration }) => ledger.insert(entryFor(migration))));
  } catch (error) {
    for (const { migration } of drafts) rmSync(migration.path, { force: true });
    throw error;
  }
}

export function sizeWarnings(proof: Proof): string[] {
  return (['up', 'down'] as const)
    .filter((direction) => !proof[direction].fitsTransaction)
    .map(
      (direction) =>
        `The "${direction}" takes more locks than this server allows one transaction, so it was proven without one. ` +
        'Raise max_locks_per_transaction where it is to run.',
    );
}
