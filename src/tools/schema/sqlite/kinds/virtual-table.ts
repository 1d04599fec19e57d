import * as v from 'valibot';
import { type Action, create, drop, eachNamed, fill, rename, verb } from '../../model/actions.ts';
import { compact, keyOf, nonEmpty } from '../../model/objects.ts';
import { name, names } from '../../model/specs.ts';
import { quoteName, quoteNames, words } from '../../sql/compose.ts';
import { Cursor } from '../../sql/cursor.ts';
import { fold, normalize, relationName, type SqliteKind } from '../kind.ts';
import { renameSchema, renameSql } from '../rename.ts';

const specSchema = v.strictObject({ name, using: name, arguments: v.optional(v.array(v.string())) });
type Spec = v.InferOutput<typeof specSchema>;

function createSql(spec: Spec): string {
  const list = spec.arguments ? `(${spec.arguments.join(', ')})` : '';
  return `CREATE VIRTUAL TABLE ${quoteName(spec.name)} USING ${quoteName(spec.using)}${list}`;
}

const isFullText = (spec: Spec) => /^fts[345]$/i.test(spec.using);
const isOldFullText = (spec: Spec) => /^fts[34]$/i.test(spec.using);
const isSpatial = (spec: Spec) => /^rtree(_i32)?$/i.test(spec.using);

/** A module's arguments are its columns, and its options as `name = value`. */
function layoutOf(spec: Spec): { columns: string[]; options: Map<string, string> } {
  const columns: string[] = [];
  const options = new Map<string, string>();
  for (const argument of spec.arguments ?? []) {
    const cursor = Cursor.over(argument, 'sqlite');
    // R-tree marks its auxiliary columns with a plus.
    cursor.accept('+');
    if (cursor.done) continue;
    const first = cursor.name();
    if (cursor.accept('=')) options.set(fold(first), cursor.done ? '' : cursor.name());
    else if (isOldFullText(spec) && fold(first) === 'tokenize' && !cursor.done)
      options.set('tokenize', cursor.name());
    else columns.push(first);
  }
  if (isOldFullText(spec) && columns.length === 0) columns.push('content');
  const language = options.get('languageid');
  if (language) columns.push(language);
  return { columns, options };
}

/** The table that a full-text index reads its text from, if it keeps none itself. */
export function contentTable(spec: Spec): string | undefined {
  return (isFullText(spec) && layoutOf(spec).options.get('content')) || undefined;
}

const isDerived = (spec: Spec) =>
  contentTable(spec) !== undefined || /^fts(5vocab|4aux|3tokenize)$/i.test(spec.using);

/** Whether its rows can be read back out of it. A contentless index keeps its words and nothing else. */
const keepsRows = (spec: Spec) =>
  isSpatial(spec) || (isFullText(spec) && !layoutOf(spec).options.has('content'));

/** Without `from`, it rebuilds a full-text index from its content table. */
const fillSchema = v.strictObject({ name, from: v.optional(name), columns: v.optional(names) });

function fillSql({ name, from, columns = [] }: v.InferOutput<typeof fillSchema>): string {
  const table = quoteName(name);
  if (from === undefined) return `INSERT INTO ${table} (${table}) VALUES ('rebuild')`;
  return `INSERT INTO ${table} (${quoteNames(columns)}) SELECT ${quoteNames(columns)} FROM ${quoteName(from)}`;
}

/** A virtual table cannot be altered, so its rows go through a plain table into the new one. */
function replacement(before: Spec, after: Spec, renamed?: { from: string; to: string }): Action[] {
  const oldColumns = layoutOf(before).columns.map(fold);
  const sourceOf = (column: string) => (column === renamed?.to ? renamed.from : column);
  const shared = layoutOf(after).columns.filter((column) => oldColumns.includes(fold(sourceOf(column))));
  const holding = `${before.name}__moving`;
  const values = isSpatial(after) ? shared : ['rowid', ...shared];
  const selection = values
    .map((column) => `${quoteName(sourceOf(column))} AS ${quoteName(column)}`)
    .join(', ');
  return [
    {
      action: 'sql',
      sql: `CREATE TABLE ${quoteName(holding)} AS SELECT ${selection} FROM ${quoteName(before.name)}`,
    },
    drop('virtual_table', { name: before.name }),
    create('virtual_table', after),
    fill('virtual_table', { name: after.name, from: holding, columns: values }),
    drop('table', { name: holding }),
  ];
}

function withColumnRenamed(spec: Spec, from: string, to: string): Spec {
  const declarations = (spec.arguments ?? []).map((argument) => {
    const cursor = Cursor.over(argument, 'sqlite');
    const mark = cursor.accept('+') ? '+' : '';
    const isColumn = !cursor.done && cursor.name() === from && !cursor.accept('=');
    return isColumn ? `${mark}${quoteName(to)}` : argument;
  });
  return { ...spec, arguments: declarations };
}

export const virtualTableKind: SqliteKind<Spec> = {
  name: 'virtual_table',
  rank: 75,
  verbs: {
    create: verb(specSchema, createSql),
    drop: eachNamed({}, (spec) => `DROP TABLE ${quoteName(spec.name)}`),
    rename: verb(renameSchema, renameSql),
    fill: verb(fillSchema, fillSql),
  },

  from: 'virtual',
  read({ name, sql }) {
    const cursor = Cursor.over(sql, 'sqlite');
    cursor.until('USING');
    cursor.expect('USING');
    const using = cursor.name();
    const list = cursor.done ? [] : cursor.group().items();
    const spec = compact({ name, using, arguments: nonEmpty(list.map((item) => item.text())) });
    return { key: keyOf('virtual_table', name), claims: [relationName(name)], spec };
  },

  comparable: (spec) => normalize(createSql(spec)),
  holdsData: ({ spec }) => !isDerived(spec),
  losesData: ({ spec: before }, { spec: after }) => {
    if (isDerived(before)) return false;
    const kept = layoutOf(after).columns.map(fold);
    return (
      !keepsRows(before) ||
      !keepsRows(after) ||
      (isSpatial(before) && fold(before.using) !== fold(after.using)) ||
      layoutOf(before).columns.some((column) => !kept.includes(fold(column)))
    );
  },
  describe: ({ spec }) => words('using', spec.using),
  members: ({ spec }) => {
    const { columns, options } = layoutOf(spec);
    const isDeclared = (name: string) =>
      name !== options.get('languageid') && !(isOldFullText(spec) && name === 'content');
    return keepsRows(spec) ? columns.filter(isDeclared).map((name) => ({ name, type: '' })) : [];
  },
  renameMember: ({ spec }, from, to) => replacement(spec, withColumnRenamed(spec, from, to), { from, to }),
  signature: ({ spec }) => normalize(createSql({ ...spec, name: 'any' })),
  rename: (before, after) => rename('virtual_table', { name: before.spec.name, to: after.spec.name }),
  create: ({ spec }) => [
    {
      actions: [
        create('virtual_table', spec),
        ...(contentTable(spec) ? [fill('virtual_table', { name: spec.name })] : []),
      ],
    },
  ],
  alter({ spec: before }, { spec: after }) {
    const canBeRead = keepsRows(before) || contentTable(before) !== undefined;
    const isSameSort = (isFullText(before) && isFullText(after)) || (isSpatial(before) && isSpatial(after));
    const source = contentTable(before);
    const releases = source ? [keyOf('table', source), keyOf('view', source)] : [];
    return canBeRead && isSameSort && !contentTable(after)
      ? [{ actions: replacement(before, after), releases }]
      : undefined;
  },
  drop: ({ spec }) => drop('virtual_table', { name: spec.name }),
};
