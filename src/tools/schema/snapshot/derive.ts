import { HzError } from '../../../core/errors.ts';
import { indent } from '../../../core/words.ts';
import type { Direction } from '../files/migration.ts';
import type { Action } from '../model/actions.ts';
import { compareSchemas, type Difference } from '../model/compare.ts';
import { type Round, StatementError } from '../model/dialect.ts';
import { kindOf } from '../model/kind.ts';
import type { Key, SchemaModel } from '../model/objects.ts';
import { explainFailure } from '../runner/execute.ts';
import type { Judge } from './judge.ts';
import type { Shadow } from './shadow.ts';
import { describeDifferences, describeRenames, formatChange, type SchemaChange } from './summary.ts';

const MOST_ROUNDS = 1000;
const MOST_SHOWN_DIFFERENCES = 30;
const BY_HAND =
  'Nothing was written. Make the change in smaller steps, or write it yourself (`hz new --sql`) and record it with `hz mark`.';

export interface Derivation {
  actions: Action[];
  /** The schema that it started from, under its new names. */
  renamed: SchemaModel;
  changes: SchemaChange[];
  /** The shadow's schema afterwards. */
  result: SchemaModel;
  /** False if the server has too few lock slots to run it in one transaction. */
  fitsTransaction: boolean;
}

export interface Goal {
  /** The shadow's schema now, as `Shadow.read` gives it against the target. */
  start: SchemaModel;
  target: SchemaModel;
  direction: Direction;
  judge: Judge;
}

/**
 * Finds the actions that turn the shadow into the target, and runs them on it as it goes. Planning in rounds lets
 * the database itself say what a rename or a new partition did, instead of hz having to foresee it.
 * Throws unless the shadow ends up exactly like the target.
 */
export function derive(shadow: Shadow, goal: Goal): Promise<Derivation> {
  return rehearsed(goal.direction, async () => {
    const { length } = goal.judge.made;
    let derivation: Omit<Derivation, 'fitsTransaction'> | undefined;
    const fitsTransaction = await shadow.atomically(async (inTransaction) => {
      // A second attempt makes the first one's renames again.
      goal.judge.made.length = length;
      derivation = await runRounds(shadow, goal, inTransaction);
    });
    return { ...(derivation as Derivation), fitsTransaction };
  });
}

/** Explains a statement of hz's own plan that the shadow refuses. */
export async function rehearsed<T>(direction: Direction, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof StatementError)) throw error;
    const { message } = explainFailure(error, '') as HzError;
    throw new HzError(
      'unproven',
      `The "${direction}" that hz planned fails in the shadow database, at ${message}`,
      {
        hint: BY_HAND,
        cause: error.cause,
      },
    );
  }
}

async function runRounds(shadow: Shadow, { start, target, direction, judge }: Goal, inTransaction: boolean) {
  const { kinds } = shadow.session.dialect;
  const { renames, stages } = shadow.planner;
  const retired = new Map<Key, Key>();
  const rounds: Action[][] = [];
  const seen = new Set<string>();
  let model = start;
  let summary: Pick<Derivation, 'renamed' | 'changes'> | undefined;

  while (rounds.length < MOST_ROUNDS) {
    const round: Round = {
      kinds,
      direction,
      current: model.objects,
      target: target.objects,
      initial: start.objects,
      retired,
      done: rounds.flat(),
      judge,
    };
    let actions = await renames(round);
    const isRenaming = actions.length > 0;
    if (!isRenaming) {
      // From here on, renames are only hz's own tidying.
      summary ??= {
        renamed: model,
        changes: [
          ...describeRenames(judge.made),
          ...describeDifferences(kinds, compareSchemas(kinds, round.current, round.target)),
        ],
      };
      for (const stage of stages) if (actions.length === 0) actions = await stage(round);
    }
    // A round that leads back to itself will never lead anywhere else.
    const fingerprint = JSON.stringify([actions, [...model.objects.keys()]]);
    if (actions.length === 0 || seen.has(fingerprint)) break;
    seen.add(fingerprint);

    rounds.push(actions);
    await shadow.continueWith(shadow.compile(actions, 'the new migration', direction), inTransaction);
    model = await shadow.read(target);
    if (!isRenaming) refuseLoss(round, model);
  }

  const left = compareSchemas(kinds, model.objects, target.objects);
  if (left.length > 0) throw mismatch(shadow, left, direction);
  return { actions: rounds.flat(), renamed: model, changes: [], ...summary, result: model };
}

/** A later round could make the schema right again after an earlier one dropped a column, but not the rows. */
function refuseLoss({ kinds, current, target, retired }: Round, after: SchemaModel): void {
  const replaced = new Set(retired.values());
  for (const [key, object] of current) {
    const wanted = target.get(key);
    if (!wanted || after.objects.has(key) || replaced.has(key) || replaced.has(object.owner ?? '')) continue;
    const { holdsData } = kindOf(kinds, object);
    if (holdsData?.(object) && holdsData(wanted)) {
      throw new HzError('unproven', `The plan would drop the ${key} and make it again, without its data.`, {
        hint: BY_HAND,
      });
    }
  }
}

export function mismatch(shadow: Shadow, differences: Difference[], direction: Direction): HzError {
  const { kinds } = shadow.session.dialect;
  const described = describeDifferences(kinds, differences).map(formatChange);
  const lines = (described.length > 0 ? described : differences.map(({ key }) => `~ ${key}`)).slice(
    0,
    MOST_SHOWN_DIFFERENCES,
  );
  const wanted = direction === 'up' ? 'the live schema' : 'the previous schema';
  const message = `The "${direction}" that hz planned does not give ${wanted}. Still to do after it:\n${indent(lines.join('\n'))}`;
  return new HzError('unproven', message, { hint: BY_HAND });
}

export interface Proof {
  up: Derivation;
  down: Derivation;
}

/** Takes the shadow from `known` to `live` and back again. */
export async function deriveBothWays(
  shadow: Shadow,
  known: SchemaModel,
  live: SchemaModel,
  judge: Judge,
): Promise<Proof> {
  const up = await derive(shadow, { start: known, target: live, direction: 'up', judge });
  judge.refuseUnused();
  const start = await shadow.read(known);
  const down = await derive(shadow, { start, target: known, direction: 'down', judge: judge.reversed() });
  return { up, down };
}
