import type { Planner } from '../model/dialect.ts';
import { planRenames } from '../plan/renames.ts';
import { planStructure } from '../plan/structure.ts';
import { refillIndexes } from './full-text.ts';
import { kinds } from './kinds.ts';

export const planner: Planner = {
  renames: planRenames,
  stages: [(round) => [...planStructure(kinds, round).actions, ...refillIndexes(round)]],
  build: ({ objects }) => planStructure(kinds, { current: new Map(), target: objects }).actions,
  mayBeReprint: () => false,
};
