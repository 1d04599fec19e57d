import * as v from 'valibot';
import { keywordOf, tokenize } from '../../../../core/database/tokens.ts';
import { toList } from '../../../../core/values.ts';
import { drop, eachNamed, verb } from '../../model/actions.ts';
import { compact, keyOf } from '../../model/objects.ts';
import { joinLines, keyword, name, toLines, triggerEntries } from '../../model/specs.ts';
import { quoteName, quoteNames, terminated, words } from '../../sql/compose.ts';
import { Cursor } from '../../sql/cursor.ts';
import { normalize, type SqliteKind } from '../kind.ts';

const event = keyword('INSERT', 'UPDATE', 'DELETE');

const specSchema = v.strictObject({
  ...triggerEntries,
  events: v.union([
    event,
    v.pipe(v.array(event), v.length(1, 'must be one event: SQLite needs a trigger for each')),
  ]),
  orientation: v.optional(keyword('ROW')),
});
type Spec = v.InferOutput<typeof specSchema>;

/** `content` is the body, with or without its BEGIN and END. */
function bodySql(content: string): string {
  const tokens = [...tokenize(content, 'sqlite')];
  if (keywordOf(tokens[0]) === 'BEGIN') return content.replace(/;\s*$/, '');
  return `BEGIN\n${keywordOf(tokens.at(-1)) === ';' ? content : terminated(content)}\nEND`;
}

function createSql(spec: Spec): string {
  const head = words(
    `CREATE TRIGGER ${quoteName(spec.name)}`,
    spec.timing,
    toList(spec.events)[0],
    spec.columns?.length && `OF ${quoteNames(spec.columns)}`,
    `ON ${quoteName(spec.table)}`,
    spec.orientation && 'FOR EACH ROW',
    spec.when && `WHEN ${joinLines(spec.when)}`,
  );
  return `${head}\n${bodySql(joinLines(spec.content))}`;
}

function parse(sql: string, name: string): Spec {
  const cursor = Cursor.over(sql, 'sqlite');
  cursor.expect('CREATE TRIGGER');
  cursor.accept('IF NOT EXISTS');
  cursor.qualifiedName();
  const timing = cursor.accept('BEFORE', 'AFTER', 'INSTEAD OF');
  const events = [cursor.expect('INSERT', 'UPDATE', 'DELETE')];
  const columns =
    cursor.accept('OF') &&
    cursor
      .until('ON')
      .items()
      .map((item) => item.name());
  cursor.expect('ON');
  const table = cursor.qualifiedName().name;
  const orientation = cursor.accept('FOR EACH ROW') && ('ROW' as const);
  const starts = ['INSERT', 'UPDATE', 'DELETE', 'SELECT', 'REPLACE', 'WITH', 'VALUES'].map(
    (word) => `BEGIN ${word}`,
  );
  const when = cursor.accept('WHEN') && toLines(cursor.until(...starts).text());
  return compact({
    table,
    name,
    timing,
    events,
    columns,
    orientation,
    when,
    content: toLines(cursor.text()),
  });
}

export const triggerKind: SqliteKind<Spec> = {
  name: 'trigger',
  rank: 80,
  verbs: {
    create: verb(specSchema, createSql),
    alter: verb(specSchema, (spec) => [`DROP TRIGGER ${quoteName(spec.name)}`, createSql(spec)]),
    drop: eachNamed({ table: v.optional(name) }, (spec) => `DROP TRIGGER ${quoteName(spec.name)}`),
  },

  from: 'trigger',
  read: ({ name, table, sql }, catalog) => ({
    key: keyOf('trigger', name),
    owner: catalog.relation(table),
    spec: parse(sql, name),
  }),

  comparable: (spec) => normalize(createSql(spec)),
  describe: ({ spec }) => `${words(spec.timing, toList(spec.events)[0]).toLowerCase()} on ${spec.table}`,
  drop: ({ spec }) => drop('trigger', { name: spec.name }),
};
