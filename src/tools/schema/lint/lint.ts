import { displayPath } from '../../../core/files.ts';
import { jsonLines } from '../../../core/json.ts';
import { positionAt, readText } from '../../../core/text.ts';
import { suggest } from '../../../core/words.ts';
import { badMigration, type Migration } from '../files/migration.ts';
import type { Session } from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import { checkFiles } from '../runner/run.ts';
import { replayFailure, Shadow } from '../snapshot/shadow.ts';
import { dialectOf, missingFolder, readMigrations, type Workspace, withSession } from '../workspace.ts';
import { changedSince } from './changed-files.ts';
import { inspect } from './inspect.ts';
import { type PlacedHazard, RULES, type Rule } from './rules.ts';

export interface LintOptions {
  /** A git commit or branch. Only the migrations that are new or changed since then are judged. */
  since?: string | undefined;
}

export interface Finding {
  rule: Rule;
  file: string;
  line: number;
  /** Such as `up[2] (drop table users)` or `up()`; null in a SQL file. */
  action: string | null;
  message: string;
  safeWay: string;
  /** The file accepts this rule's findings. */
  allowed: boolean;
}

export interface LintResult {
  /** The files that were judged. */
  checked: string[];
  findings: Finding[];
}

/** Judges migrations by what they do in a shadow database. The live one serves only to make that. */
export async function lint(workspace: Workspace, options: LintOptions): Promise<LintResult> {
  const folder = readMigrations(workspace);
  if (!folder.exists) throw missingFolder(workspace);
  checkFiles(await dialectOf(workspace), folder.migrations);
  folder.migrations.forEach(checkAllowed);

  const changed = options.since === undefined ? undefined : changedSince(workspace.dir, options.since);
  const chosen = folder.migrations.filter(({ path }) => changed?.has(path) ?? true);
  const findings: Finding[] = [];
  if (chosen.length > 0) {
    await withSession(workspace, 'read', async (session) => {
      const queue = [...chosen];
      // A faulty `down` without a transaction spoils a shadow, and the rest then gets a new one.
      while (queue.length > 0)
        findings.push(...(await inspectInOneShadow(workspace, session, folder.migrations, queue)));
    });
  }
  return { checked: chosen.map(({ path }) => path), findings };
}

function checkAllowed({ allow, path }: Migration): void {
  const unknown = allow.find((name) => !RULES.includes(name as Rule));
  if (unknown)
    throw badMigration(
      `${displayPath(path)} allows "${unknown}", which is no finding. ${suggest(unknown, RULES)}`,
    );
}

/** Takes migrations off the front of `queue` as it judges them. */
async function inspectInOneShadow(
  workspace: Workspace,
  session: Session,
  all: Migration[],
  queue: Migration[],
): Promise<Finding[]> {
  const live = workspace.settings.schemas.length > 0 ? await session.introspect() : undefined;
  return Shadow.with(workspace, session, live, async (shadow) => {
    const findings: Finding[] = [];
    let model: SchemaModel | undefined;
    for (const migration of all) {
      if (queue.length === 0) break;
      if (migration !== queue[0]) {
        await shadow.replay([migration]);
        model = undefined;
        continue;
      }
      queue.shift();
      const { hazards, after } = await inspect(
        shadow,
        migration,
        model ?? (await shadow.session.introspect()),
      ).catch((error: unknown) => {
        throw replayFailure(error);
      });
      findings.push(...toFindings(migration, hazards));
      if (!after) break;
      model = after;
    }
    return findings;
  });
}

function toFindings(migration: Migration, hazards: PlacedHazard[]): Finding[] {
  const name = displayPath(migration.path);
  const distinct = new Map(hazards.map((hazard) => [`${hazard.rule} ${hazard.message}`, hazard]));
  const lineOfAction = actionLines(migration);
  const findings = [...distinct.values()].map(({ rule, message, safeWay, place }): Finding => {
    const [, line, action = null] = /^(?::(\d+)|, (.*))?$/s.exec(place.slice(name.length)) ?? [];
    const allowed = migration.allow.includes(rule);
    return {
      rule,
      file: migration.path,
      line: line ? Number(line) : lineOfAction(action),
      action,
      message,
      safeWay,
      allowed,
    };
  });
  return findings.sort((a, b) => a.line - b.line);
}

/** The file is read once, and only if a finding needs it. */
function actionLines({ path }: Migration): (action: string | null) => number {
  let text: string | undefined;
  let lineAt: ReturnType<typeof jsonLines> | undefined;
  return (action) => {
    const [, direction, index] = /^(up|down)(?:\[(\d+)\])?/.exec(action ?? '') ?? [];
    if (!direction) return 1;
    text ??= readText(path);
    if (index === undefined) {
      const start = text.search(new RegExp(`\\b(function|const) ${direction}\\b`));
      return positionAt(text, start).line;
    }
    lineAt ??= jsonLines(text);
    return lineAt([direction, Number(index)]) ?? 1;
  };
}
