import type { JsonMigration } from '../files/write.ts';
import type { Action } from '../model/actions.ts';
import { compareSchemas } from '../model/compare.ts';
import type { Phase } from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import { derive, mismatch, rehearsed } from './derive.ts';
import type { Judge } from './judge.ts';
import type { Shadow } from './shadow.ts';

export interface Part extends Pick<JsonMigration, 'transaction' | 'up' | 'down'> {
  title: string;
}

export interface Ends {
  known: SchemaModel;
  live: SchemaModel;
  judge: Judge;
}

/** Turns phases into migrations, and proves the chain of them. The shadow starts and ends at `known`. */
export async function deriveOnline(
  shadow: Shadow,
  phases: Phase[],
  { known, live, judge }: Ends,
): Promise<Part[]> {
  const climbed: { phase: Phase; up: Action[]; before: SchemaModel }[] = [];
  let before = known;
  for (const phase of phases) {
    const up = await climb(shadow, phase, before, judge);
    if (up.length === 0) continue;
    climbed.push({ phase, up, before });
    before = await shadow.read(live);
  }
  await expectSchema(shadow, live, 'up');

  const parts: Part[] = [];
  for (const { phase, up, before: target } of climbed.toReversed()) {
    const { title, down } = phase;
    if (down) await run(shadow, down, 'down', false);
    const goal = {
      start: await shadow.read(target),
      target,
      direction: 'down' as const,
      judge: judge.reversed(),
    };
    parts.unshift(
      down
        ? { title, transaction: false, up, down }
        : { title, up, down: (await derive(shadow, goal)).actions },
    );
    await expectSchema(shadow, target, 'down');
  }

  // A phase was found in several transactions, and will run in one.
  for (const { up, transaction = true } of parts) await run(shadow, up, 'up', transaction);
  await expectSchema(shadow, live, 'up');
  return parts;
}

async function climb(shadow: Shadow, phase: Phase, before: SchemaModel, judge: Judge): Promise<Action[]> {
  const up: Action[] = [];
  for (const move of phase.moves) {
    if (Array.isArray(move)) {
      await run(shadow, move, 'up', !phase.down);
      up.push(...move);
      continue;
    }
    const target = { ...before, objects: move((await shadow.session.introspect()).objects) };
    const goal = { start: await shadow.read(target), target, direction: 'up' as const, judge };
    up.push(...(await derive(shadow, goal)).actions);
  }
  return up;
}

function run(
  shadow: Shadow,
  actions: readonly Action[],
  direction: 'up' | 'down',
  transaction: boolean,
): Promise<void> {
  return rehearsed(direction, () =>
    shadow.run(shadow.compile(actions, 'the new migration', direction, transaction)),
  );
}

async function expectSchema(shadow: Shadow, wanted: SchemaModel, direction: 'up' | 'down'): Promise<void> {
  const { objects } = await shadow.read(wanted);
  const left = compareSchemas(shadow.session.dialect.kinds, objects, wanted.objects);
  if (left.length > 0) throw mismatch(shadow, left, direction);
}
