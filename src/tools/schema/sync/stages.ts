import { toList } from '../../../core/values.ts';
import { splitStatements, transactionControl } from '../sql/split.ts';
import { assignments, deleteRows, updateRows } from './changes.ts';
import { type Context, findRelation, placed, writableColumn } from './context.ts';
import type { Stage } from './data-file.ts';
import { resolveNow } from './lookups.ts';
import { type RowCounts, syncRows } from './rows.ts';
import { DataError } from './values.ts';

export interface TableCounts extends RowCounts {
  table: string;
}

export interface Outcome {
  /** Each table that a stage names, in the order of their first stages. */
  tables: TableCounts[];
  /** How many statements of `exec` ran. */
  statements: number;
}

async function exec(context: Context, script: string, place: string): Promise<number> {
  const { session, engine, variables, workspace } = context;
  const statements = splitStatements(variables.fillSql(script, session), session.dialect.name);
  await engine.beforeExec();
  for (const { sql } of statements) {
    try {
      if (transactionControl(sql, session.dialect.name))
        throw new DataError('this would break the one transaction that holds all stages.');
      workspace.log('debug', sql);
      await session.query(sql);
    } catch (error) {
      throw placed(error, place, sql);
    }
  }
  context.relations.clear();
  return statements.length;
}

async function changeTable(
  context: Context,
  stage: Stage,
  name: string,
  tables: TableCounts[],
): Promise<void> {
  const table = await findRelation(context, name);
  if (table.isView) throw new DataError(`${table.id} is a view. Name the table that holds its rows.`);
  await context.engine.claim(table);
  const refs = assignments(table, await resolveNow(context, stage.refs ?? {}, stage.place), writableColumn);
  const counts = tables.find((other) => other.table === table.id) ?? {
    table: table.id,
    inserted: 0,
    updated: 0,
    deleted: 0,
  };
  if (!tables.includes(counts)) tables.push(counts);

  if (stage.rows || stage.truncate) {
    const { inserted, updated, deleted } = await syncRows(context, stage, table, refs);
    counts.inserted += inserted;
    counts.updated += updated;
    counts.deleted += deleted;
  }
  const updates = toList(stage.update).map(({ where, set }, index) => ({
    where,
    set,
    title: `update ${index + 1}`,
  }));
  const deletes = toList(stage.delete).map(({ where }, index) => ({
    where,
    set: undefined,
    title: `delete ${index + 1}`,
  }));
  for (const { where = {}, set, title } of [...updates, ...deletes]) {
    const place = `${stage.place}, ${title}`;
    try {
      const wanted = [...refs, ...assignments(table, await resolveNow(context, where, place))];
      if (set)
        counts.updated += await updateRows(context, table, await resolveNow(context, set, place), wanted);
      else counts.deleted += await deleteRows(context, table, wanted);
    } catch (error) {
      throw placed(error, place);
    }
  }
}

export async function runStages(context: Context, stages: Stage[]): Promise<Outcome> {
  const { variables, workspace } = context;
  const outcome: Outcome = { tables: [], statements: 0 };
  for (const stage of stages) {
    const { place } = stage;
    try {
      for (const [name, value] of Object.entries(stage.vars ?? {}))
        variables.set(name, await resolveNow(context, value, `${place}, variable ${name}`));
      if (stage.message !== undefined) workspace.log('info', variables.fillText(stage.message));
      for (const script of toList(stage.exec)) outcome.statements += await exec(context, script, place);
      if (stage.table !== undefined)
        await changeTable(context, stage, variables.fillText(stage.table), outcome.tables);
    } catch (error) {
      throw placed(error, place);
    }
  }
  return outcome;
}
