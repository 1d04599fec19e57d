import { toList } from '../../../core/values.ts';
import type { Relation } from '../catalog/relation.ts';
import type { Assignment } from './changes.ts';
import { type Context, findColumn, placed } from './context.ts';
import type { Stage } from './data-file.ts';
import { type Declared, declaredRows } from './declared.ts';
import { Resolver } from './lookups.ts';
import { Merge } from './merge.ts';
import { Shapes } from './shapes.ts';
import { refuseNonDate } from './sheet-leftovers.ts';
import type { StagedRow } from './staging.ts';
import { DataError, fromCell, type Value } from './values.ts';

/** Rows that look each other up go in waves, and each wave reads all that still wait. */
const MAX_LOOKUP_DEPTH = 100;

export interface RowCounts {
  inserted: number;
  updated: number;
  deleted: number;
}

type Row = (Value | undefined)[];

/** The row's final values, or undefined while it waits for a lookup. */
function resolveRow(declared: Declared, number: number, refs: Row, resolver: Resolver): Row | undefined {
  const row = declared.rows[number] ?? [];
  const place = () => declared.placeOf(number);
  let isComplete = true;
  const values = declared.columns.map((column, index) => {
    const written = row[index];
    if (refs[index] !== undefined || written === undefined) return refs[index];
    const value = resolver.resolve(written, place);
    if (value === undefined) isComplete = false;
    // A variable or a lookup is not the spreadsheet's doing.
    if (declared.isCsv && value === written && typeof value === 'string') refuseNonDate(column, value);
    return declared.isCsv && value !== undefined ? fromCell(column, value) : value;
  });
  if (!isComplete) return undefined;
  // Most rows have nothing to fill in, and keeping a copy of each would double the memory.
  return values.every((value, index) => value === row[index]) ? row : values;
}

/** Makes a stage's rows exist. */
export async function syncRows(
  context: Context,
  stage: Stage,
  table: Relation,
  refs: Assignment[],
): Promise<RowCounts> {
  const declared = declaredRows(stage, table);
  const { columns } = declared;
  columns.push(...refs.map(([column]) => column).filter((column) => !columns.includes(column)));
  const refValues = columns.map((column) => refs.find(([other]) => other === column)?.[1]);
  const keys = new Set(toList(stage.keys).map((name) => findColumn(table, name)));
  const shapes = new Shapes(table, columns, [...keys]);
  const resolver = new Resolver(context);

  /** The declared rows' numbers, in the order in which they are staged. */
  const order: number[] = [];
  let waiting = declared.rows.map((_, number) => number);
  function takeReady(): StagedRow[] {
    const ready: StagedRow[] = [];
    waiting = waiting.filter((number) => {
      try {
        const values = resolveRow(declared, number, refValues, resolver);
        if (values) ready.push({ number: order.push(number) - 1, shape: shapes.of(values).number, values });
        return !values;
      } catch (error) {
        throw placed(error, declared.placeOf(number));
      }
    });
    return ready;
  }
  async function nextWave(): Promise<StagedRow[]> {
    const [before, candidates] = [order.length, waiting];
    const ready = takeReady();
    if (waiting.length === 0) return ready;
    // That pass gathered the lookups. The rows are taken again so that they stay in the file's order.
    order.length = before;
    waiting = candidates;
    await resolver.answer(table.id);
    const wave = takeReady();
    if (wave.length > 0) return wave;
    await resolver.answer();
    return takeReady();
  }

  const placeOf = (number: number) => declared.placeOf(order[number] ?? 0);
  const merge = await Merge.open(context, table, { columns, placeOf }, shapes);
  const { truncate = false } = stage;
  const counts = { inserted: 0, updated: 0, deleted: 0 };
  // Deleting and updating first frees unique values for new rows, but rows that refer to each other need the reverse.
  const { refersToItself } = merge;
  let purgeIsDue = truncate || stage.purge;
  async function purge(): Promise<void> {
    if (purgeIsDue) counts.deleted += await merge.purge(truncate ? [] : refs);
    purgeIsDue = false;
  }

  for (let depth = 0; waiting.length > 0; depth++) {
    if (depth === MAX_LOOKUP_DEPTH)
      throw new DataError(
        `its rows look each other up more than ${MAX_LOOKUP_DEPTH} levels deep. Split the stage.`,
      );
    await merge.stage(await nextWave());
    if (!refersToItself && waiting.length === 0) await purge();
    counts.deleted += await merge.find(truncate);
    if (refersToItself) counts.inserted += await merge.insert();
    if (truncate || !(stage.insertonly ?? stage.insertOnly)) counts.updated += await merge.update(truncate);
    if (!refersToItself) counts.inserted += await merge.insert();
  }
  const { deleted } = counts;
  await purge();
  if (counts.deleted > deleted)
    await merge.refuseAbsent('it would be deleted along with an unlisted row that it refers to.');
  await merge.close();
  await context.engine.advanceSequences(table, columns);
  return counts;
}
