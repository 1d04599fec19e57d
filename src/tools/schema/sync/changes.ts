import type { Column, Relation } from '../catalog/relation.ts';
import { quoteName } from '../sql/compose.ts';
import { type Context, findColumn, writableColumn } from './context.ts';
import type { Encoded } from './engine.ts';
import type { Fields, Value } from './values.ts';

export type Assignment = [column: Column, value: Value];

export function assignments(table: Relation, fields: Fields, find = findColumn): Assignment[] {
  return Object.entries(fields).map(([name, value]) => [find(table, name), value]);
}

/** The condition that `t` has these values. A list means any of its items, unless the column holds lists. */
function condition({ engine }: Context, wanted: Assignment[], parameters: Encoded[]): string {
  const tests = wanted.map(([column, value]) => {
    const stored = `t.${quoteName(column.name)}`;
    const isChoice = Array.isArray(value) && column.type.family !== 'array' && column.type.family !== 'json';
    const choices = isChoice ? value : [value];
    const given = choices
      .filter((choice) => choice !== null)
      .map((choice) => engine.comparable(column, engine.parameter(column, choice, parameters)));
    const equals =
      given.length > 0 ? `${engine.comparable(column, stored)} IN (${given.join(', ')})` : 'false';
    return choices.includes(null) ? `(${equals} OR ${stored} IS NULL)` : equals;
  });
  return tests.join(' AND ') || 'true';
}

/** Returns how many rows changed: those that have the values already are left alone. */
export async function updateRows(
  context: Context,
  table: Relation,
  set: Fields,
  where: Assignment[],
): Promise<number> {
  const { engine, session } = context;
  const changes = assignments(table, set, writableColumn);
  const parameters: Encoded[] = [];
  const given = ([column, value]: Assignment) => engine.parameter(column, value, parameters);
  const sets = changes.map((change) => `${quoteName(change[0].name)} = ${given(change)}`);
  const differences = changes.map((change) =>
    engine.differs(`t.${quoteName(change[0].name)}`, given(change)),
  );
  const { affected = 0 } = await session.query(
    `UPDATE ${table.sql} AS t SET ${sets.join(', ')}
    WHERE (${differences.join(' OR ')}) AND ${condition(context, where, parameters)}`,
    parameters,
  );
  await engine.advanceSequences(
    table,
    changes.map(([column]) => column),
  );
  return affected;
}

export async function deleteRows(
  context: Context,
  table: Relation,
  where: Assignment[],
  also = 'true',
): Promise<number> {
  const parameters: Encoded[] = [];
  const sql = `DELETE FROM ${table.sql} AS t WHERE ${condition(context, where, parameters)} AND ${also}`;
  return (await context.session.query(sql, parameters)).affected ?? 0;
}
