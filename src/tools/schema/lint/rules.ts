export const RULES = [
  'data-loss',
  'breaking-change',
  'table-rewrite',
  'long-lock',
  'fails-on-rows',
  'missing-down',
  'bad-down',
] as const;
export type Rule = (typeof RULES)[number];

/** Something risky that a migration does. */
export interface Hazard {
  rule: Rule;
  message: string;
  safeWay: string;
}

export interface PlacedHazard extends Hazard {
  /** As a step's `place`. */
  place: string;
}

const ONLINE = '`hz snapshot --online` writes this for you.';

export const SAFE_WAYS = {
  drop: 'Copy what you need elsewhere first, in an earlier release.',
  removal: 'Release code that no longer uses it first, and remove it in a later release.',
  rename:
    'Add the new name beside the old one (a view, or a column that both versions write), move the code over, and remove the old one later.',
  rounding: 'Check first that every value survives, as the "refuse_if" that `hz snapshot` writes does.',
  conversion: 'Fix the values that do not fit in an earlier migration, or fill a new column in batches.',
  rewrite: 'Add a new column or table, fill it in batches, and switch over; or run this in a quiet hour.',
  index: `Build it CONCURRENTLY, in a migration without a transaction. ${ONLINE}`,
  unique: `Remove duplicates first, build the index CONCURRENTLY, and make it a constraint with USING INDEX. ${ONLINE}`,
  constraint: `Add it NOT VALID, fix the rows, and VALIDATE it in a migration of its own. ${ONLINE}`,
  notNull: `Fill the column, add CHECK (… IS NOT NULL) NOT VALID, VALIDATE that in a migration of its own, and then SET NOT NULL. ${ONLINE}`,
  newNotNull: 'Give it a default; or add it without NOT NULL, fill it, and set NOT NULL later.',
  fixRows: 'Fix the rows that break it first, in this migration or an earlier one.',
  scan: 'Move this step to a migration of its own, so that it does not run under the lock of an earlier step.',
  domain: 'Fix the values first, and run this in a quiet hour: even VALIDATE keeps writers out for a domain.',
  partition: 'Give the default partition a validated CHECK that rules out the new values first.',
  down: 'Write a "down" that gives back exactly the schema before it.',
};
