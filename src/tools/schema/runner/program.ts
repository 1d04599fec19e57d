import type { Kysely } from 'kysely';
import * as v from 'valibot';
import type { DialectName } from '../../../core/database/tokens.ts';
import { messageOf } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { validate } from '../../../core/validate.ts';
import { isRecord, toList } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';
import { badMigration, type Direction, type Script } from '../files/migration.ts';
import { type Statement, VERBS } from '../model/actions.ts';
import type { Dialect } from '../model/dialect.ts';
import { joinLines, lines } from '../model/specs.ts';
import { splitStatements, transactionControl } from '../sql/split.ts';

export type MigrationFunction = (db: Kysely<unknown>) => unknown;

/** `place` names the file, and the action or line. */
export type Step = { place: string } & (
  | { statements(context: unknown): Statement[] }
  | { level: 'raise' | 'warn' | 'notice'; message: string }
  | { code: MigrationFunction }
);

/** A script that has been checked, and is ready to run. */
export interface Program {
  form: Script['form'];
  transaction: boolean;
  steps: Step[];
}

/** Undefined for a module that does not export `down`. */
export async function compile(
  dialect: Dialect,
  script: Script,
  path: string,
  direction: Direction,
): Promise<Program | undefined> {
  return script.form === 'code'
    ? compileCode(script.source, path, direction)
    : compileData(dialect, script, path, direction);
}

/** Compiles actions or SQL, which takes no loading and runs none of the user's code. */
export function compileData(
  dialect: Dialect,
  script: Exclude<Script, { form: 'code' }>,
  path: string,
  direction: Direction,
): Program {
  const file = displayPath(path);
  const { form, transaction } = script;
  const steps =
    form === 'sql'
      ? sqlSteps(script.sql, dialect.name, transaction, (line) => `${file}:${lineInFile(script, line)}`)
      : script.actions.flatMap((action, index) =>
          actionSteps(dialect, action, transaction, file, [direction, index]),
        );
  return { form, transaction, steps };
}

function lineInFile(script: Extract<Script, { form: 'sql' }>, line: number): number {
  const start = script.jumps?.findLast(({ at }) => at <= line) ?? { at: 1, line: script.line };
  return start.line + line - start.at;
}

function sqlSteps(
  sql: string,
  dialect: DialectName,
  inTransaction: boolean,
  placeOf: (line: number) => string,
): Step[] {
  let statements = splitStatements(sql, dialect).map((statement) => ({
    ...statement,
    control: transactionControl(statement.sql, dialect),
  }));
  if (inTransaction && statements[0]?.control === 'begin' && statements.at(-1)?.control === 'commit') {
    statements = statements.slice(1, -1);
  }
  const controls = statements.filter(({ control }) => control);
  const [first, last] = [controls[0], controls.at(-1)];
  if (inTransaction && first) {
    throw badMigration(
      `${placeOf(first.line)}: ${first.sql} would break the transaction that holds the migration and its ledger row.`,
      'Remove it, or opt out of the transaction: "-- migrate:up transaction:false" or "transaction": false.',
    );
  }
  if (last?.control === 'begin')
    throw badMigration(`${placeOf(last.line)}: this transaction is never committed.`);
  return statements.map(({ sql, line }) => ({ place: placeOf(line), statements: () => [{ sql }] }));
}

export const MESSAGE_LEVELS = ['raise', 'warn', 'notice'] as const;
export const sqlActionSchema = v.strictObject({ action: v.optional(v.literal('sql')), sql: lines });
const objectActionSchema = v.strictObject({
  action: v.picklist([...VERBS, 'sql']),
  type: v.string(),
  spec: v.unknown(),
});

function actionSteps(
  dialect: Dialect,
  action: unknown,
  inTransaction: boolean,
  file: string,
  path: [Direction, number],
): Step[] {
  const fail = (problem: string) => badMigration(`${file}: ${problem}`);
  const where = `${path[0]}[${path[1]}]`;
  const fields = isRecord(action) ? action : {};

  const level = MESSAGE_LEVELS.find((key) => key in fields);
  if (level) {
    const { [level]: message = '' } = validate(v.strictObject({ [level]: lines }), action, path, fail);
    return [{ place: `${file}, ${where}`, level, message: joinLines(message) }];
  }
  if (fields.action === 'sql' || 'sql' in fields) {
    const { spec, ...rest } = fields;
    const { sql } = validate(sqlActionSchema, 'sql' in fields ? fields : { ...rest, sql: spec }, path, fail);
    return sqlSteps(joinLines(sql), dialect.name, inTransaction, () => `${file}, ${where} (sql)`);
  }

  const { action: verbName, type, spec } = validate(objectActionSchema, action, path, fail);
  const verbs = dialect.kinds.get(type)?.verbs;
  if (!verbs) {
    const types = [...dialect.kinds.values()].filter((kind) => kind.verbs).map((kind) => kind.name);
    throw fail(`${where}.type: ${dialect.title} has no "${type}". ${suggest(type, types)}`);
  }
  const verb = verbName === 'sql' ? undefined : verbs[verbName];
  if (!verb) throw fail(`${where}: a ${type} takes ${Object.keys(verbs).join(', ')}, but not "${verbName}".`);

  const checked = validate(verb.schema, spec, [...path, 'spec'], fail);
  const subject = toList(checked).map((item) => (isRecord(item) ? item.name : item));
  const place = `${file}, ${where} (${[verbName, type, subject.join(', ')].join(' ').trim()})`;
  return [{ place, statements: (context) => verb.statements(checked, context) }];
}

async function compileCode(source: string, path: string, direction: Direction): Promise<Program | undefined> {
  const file = displayPath(path);
  const { evaluateModule } = await import('../../../core/modules.ts');
  const module = await evaluateModule(source, path).catch((error: unknown) => {
    throw badMigration(`${file} does not load: ${messageOf(error).trim()}`);
  });
  const exported = isRecord(module.default) ? { ...module.default, ...module } : module;
  const code = exported[direction];
  if (code === undefined && direction === 'down') return undefined;
  if (typeof code !== 'function') throw badMigration(`${file} must export a function ${direction}(db).`);
  const steps = [{ place: `${file}, ${direction}()`, code: code as MigrationFunction }];
  return { form: 'code', transaction: exported.transaction !== false, steps };
}
