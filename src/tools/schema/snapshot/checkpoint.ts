import { rmSync } from 'node:fs';
import { type DialectName, leadingKeywords } from '../../../core/database/tokens.ts';
import { HzError } from '../../../core/errors.ts';
import { displayPath, syncFolder, writeFileAtomic } from '../../../core/files.ts';
import { isRecord } from '../../../core/values.ts';
import { indent } from '../../../core/words.ts';
import type { Migration } from '../files/migration.ts';
import type { SchemaModel } from '../model/objects.ts';
import { joinLines, type Lines } from '../model/specs.ts';
import { tablesWithRows } from '../runner/data-at-stake.ts';
import { entryFor } from '../runner/ledger.ts';
import { adopt, planAdoption } from '../runner/migrate.ts';
import { accessFor, listSome, type OpenRun, type RunOptions, withRun } from '../runner/run.ts';
import { splitStatements } from '../sql/split.ts';
import { readMigrations, type Workspace } from '../workspace.ts';
import { deriveBothWays } from './derive.ts';
import { Judge } from './judge.ts';
import { appliedMigrations, refusePending, withReplay } from './known.ts';
import { Shadow } from './shadow.ts';
import { draftMigrations, sizeWarnings } from './snapshot.ts';
import { describeDifferences, formatChange } from './summary.ts';

export interface CheckpointResult {
  /** The baseline; null if the folder holds nothing but a checkpoint already, or nothing at all. */
  checkpoint: { number: number; file: string } | null;
  /** The files that it replaced. */
  replaced: string[];
  /** What those did that the baseline does not. */
  lost: string[];
}

/** Statements that define or tune the schema. Any other may carry data, or reach beyond it. */
const SCHEMA_ONLY =
  /^(CREATE|ALTER|DROP|COMMENT|GRANT|REVOKE|SET|RESET|LOCK|BEGIN|COMMIT|PRAGMA|ANALYZE|VACUUM|REINDEX|REFRESH)\b/;
const BEYOND_SCHEMA =
  /^\w+ (ROLE|USER|GROUP|DATABASE|SYSTEM|DEFAULT PRIVILEGES)\b|^CREATE (UNLOGGED )?TABLE( [^(]+)? AS\b/;

export async function checkpoint(
  workspace: Workspace,
  comment: string,
  options: RunOptions,
): Promise<CheckpointResult> {
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, accessFor(options), async (opened) => {
    // A checkpoint that was cut short is finished first.
    const adoption = planAdoption(opened.history);
    const run = { ...opened, history: adoption?.history ?? opened.history };
    refusePending(run.history);
    const migrations = appliedMigrations(run.history);
    if (!options.dryRun) {
      if (adoption) await adopt(run, adoption);
      removeFiles(workspace, folder.superseded);
    }
    if (migrations.every(({ replaces }) => replaces)) {
      return { checkpoint: null, replaced: folder.superseded.map(({ path }) => path), lost: [] };
    }

    const live = await run.session.introspect();
    const lost = await findLosses(run, migrations, live);
    const proof = await Shadow.with(workspace, run.session, live, async (shadow) =>
      deriveBothWays(shadow, await shadow.read(live), live, new Judge(new Map(), () => false)),
    );
    for (const warning of sizeWarnings(proof)) workspace.log('warn', warning);
    const replaces = migrations.map(({ number }) => number);
    const [draft] = draftMigrations(run, [
      { comment, replaces, up: proof.up.actions, down: proof.down.actions },
    ]);
    const { migration, text } = draft as NonNullable<typeof draft>;

    if (!options.dryRun) {
      const warning = `The baseline holds only the schema. A database built from it will lack:\n${indent(lost.join('\n'))}`;
      if (lost.length > 0)
        await (options.confirm ? options.confirm(warning) : workspace.log('warn', warning));
      // From the moment that the new file stands, the old ones are ignored; so each step leaves a whole history.
      writeFileAtomic(migration.path, text);
      const rows = run.history.flatMap(({ entry }) => entry?.number ?? []);
      await run.ledger.write(run.ledger.remove(rows), run.ledger.insert(entryFor(migration)));
      removeFiles(workspace, migrations);
    }
    return {
      checkpoint: { number: migration.number, file: migration.path },
      replaced: migrations.map(({ path }) => path),
      lost,
    };
  });
}

function removeFiles({ dir }: Workspace, migrations: readonly Migration[]): void {
  for (const { path } of migrations) rmSync(path, { force: true });
  if (migrations.length > 0) syncFolder(dir);
}

/** Refuses a schema that has drifted, and lists what the migrations make that a baseline of the schema would not. */
function findLosses(
  { workspace, session }: OpenRun,
  migrations: Migration[],
  live: SchemaModel,
): Promise<string[]> {
  return withReplay(workspace, session, { migrations, live }, async ({ known, differences }, shadow) => {
    if (differences.length > 0) {
      const lines = describeDifferences(session.dialect.kinds, differences).map(formatChange);
      throw new HzError(
        'drift',
        `The live schema differs from what the migrations give:\n${indent(lines.join('\n'))}`,
        {
          hint: 'Nothing was changed. Record the difference with `hz snapshot`, or undo it.',
        },
      );
    }
    const seeded = await tablesWithRows(shadow.session, await shadow.session.userTables());
    const elsewhere = [...known.outside.values()].filter(
      ({ owner, key }) => !owner && key !== 'schema public',
    );
    return [
      ...migrations
        .filter((item) => hasDataSteps(item, session.dialect.name))
        .map(({ path }) => `the data steps of ${displayPath(path)}`),
      ...(seeded.length > 0 ? [`the rows that migrations put into ${listSome(seeded)}`] : []),
      ...known.unsupported.map((name) => `${name}, which hz cannot represent`),
      ...(elsewhere.length > 0
        ? [`what lies outside manager.schema: ${listSome(elsewhere.map(({ key }) => key))}`]
        : []),
    ];
  });
}

function hasDataSteps({ up }: Migration, dialect: DialectName): boolean {
  if (up.form === 'code') return true;
  const raw = (action: unknown) => {
    if (!isRecord(action) || !(action.action === 'sql' || 'sql' in action)) return [];
    return joinLines((action.sql ?? action.spec) as Lines);
  };
  const scripts = up.form === 'sql' ? [up.sql] : up.actions.flatMap(raw);
  return scripts
    .flatMap((script) => splitStatements(script, dialect))
    .map(({ sql }) => leadingKeywords(sql, dialect, 12))
    .some((start) => !SCHEMA_ONLY.test(start) || BEYOND_SCHEMA.test(start));
}
