import type { ColumnState, Observer, RuleState, TableState } from '../model/observation.ts';
import { type Hazard, SAFE_WAYS } from './rules.ts';

/** What is known of the migration so far, besides the tables' states. */
export interface Circumstances {
  isPostgres: boolean;
  conversionRisk: Observer['conversionRisk'];
  /** Whether a statement has updated the column, or tested its values before a conversion. */
  wasFilled(table: TableState, column: ColumnState): boolean;
  wasGuarded(table: TableState, column: ColumnState): boolean;
  /** Whether a statement has cast it to a text or bit type by USING, which cuts values where a plain change would fail. */
  wasCast(table: TableState, column: ColumnState): boolean;
  /** Rules that were built or validated without keeping writers out. Failing then does no harm. */
  gentleRules: ReadonlySet<string>;
}

/** Stands for a column's NOT NULL among the gentle rules: from PostgreSQL 18 it can be validated like any other. */
export const notNullId = (table: TableState, column: ColumnState) => `${table.id} ${column.id} not null`;

/** The hazards in how a table that stood before the migration stands now. `after` may be a copy of it. */
export function tableHazards(
  before: TableState,
  after: TableState | undefined,
  circumstances: Circumstances,
): Hazard[] {
  if (!after) {
    const loss: Hazard = {
      rule: 'data-loss',
      message: `Drops the table ${before.name} with its rows.`,
      safeWay: SAFE_WAYS.drop,
    };
    return before.holdsData ? [loss] : [];
  }
  const isCopy = before.id !== after.id;
  const originOf = (column: ColumnState) =>
    before.columns.find((old) => (isCopy ? old.name === column.name : old.id === column.id));
  const kept = new Set(after.columns.filter((column) => !column.generated).map(originOf));

  const losses = before.columns
    .filter((old) => before.holdsData && !old.generated && !kept.has(old))
    .map(
      (old): Hazard => ({
        rule: 'data-loss',
        message: `Drops the column ${before.name}.${old.name} with its values.`,
        safeWay: SAFE_WAYS.drop,
      }),
    );
  const isRewritten = before.storage !== after.storage;
  const isEmptyColumn = (id: string) =>
    after.columns.some((column) => column.id === id && !originOf(column) && !column.fills);
  return [
    ...losses,
    ...after.columns.flatMap((column) =>
      columnHazards(before, originOf(column), column, { ...circumstances, isRewritten }),
    ),
    ...after.rules
      .filter((rule) => !rule.columns.some(isEmptyColumn))
      .flatMap((rule) => ruleHazards(before, rule, circumstances)),
  ];
}

function columnHazards(
  table: TableState,
  before: ColumnState | undefined,
  after: ColumnState,
  circumstances: Circumstances & { isRewritten: boolean },
): Hazard[] {
  const name = `${table.name}.${after.name}`;
  const fails = (message: string, safeWay: string): Hazard => ({ rule: 'fails-on-rows', message, safeWay });
  const needsValues = after.notNull && !circumstances.wasFilled(table, after);
  if (!before) {
    return needsValues && !after.fills
      ? [
          fails(
            `Adds ${name} as NOT NULL with no default, which fails if there is any row.`,
            SAFE_WAYS.newNotNull,
          ),
        ]
      : [];
  }

  const hazards: Hazard[] = [];
  const isProven = isProvenNotNull(table, before) || circumstances.gentleRules.has(notNullId(table, before));
  if (needsValues && !before.notNull && !isProven) {
    hazards.push(
      fails(
        `Makes ${name} NOT NULL, which fails if it holds a NULL.`,
        circumstances.isPostgres ? SAFE_WAYS.notNull : SAFE_WAYS.fixRows,
      ),
    );
  }
  const risk = circumstances.conversionRisk(before.type, after.type);
  const change = `Changes ${name} from ${before.type} to ${after.type}`;
  const isCut =
    risk === 'fails' && /(char|^bit( varying)?)\(/.test(after.type) && circumstances.wasCast(table, after);
  if ((risk === 'rounds' || isCut) && !circumstances.wasGuarded(table, after)) {
    hazards.push({
      rule: 'data-loss',
      message: `${change}, which rounds or cuts values.`,
      safeWay: SAFE_WAYS.rounding,
    });
  } else if (risk) {
    hazards.push(fails(`${change}, which fails on a value that does not fit.`, SAFE_WAYS.conversion));
  }
  const removed = before.values?.filter((value) => after.values && !after.values.includes(value)) ?? [];
  // A value that is only renamed leaves the table as it is.
  if (removed.length > 0 && circumstances.isRewritten) {
    hazards.push(
      fails(
        `Takes ${removed.join(', ')} from the values of ${name}, which fails if a row has one.`,
        SAFE_WAYS.fixRows,
      ),
    );
  }
  return hazards;
}

function isProvenNotNull(table: TableState, column: ColumnState): boolean {
  const proves = ({ kind, validated, columns, definition }: RuleState) =>
    kind === 'check' &&
    validated &&
    columns.join() === column.id &&
    /^check \W*\S+ is not null\W*$/i.test(definition);
  return table.rules.some(proves);
}

function ruleHazards(
  table: TableState,
  rule: RuleState,
  { gentleRules, isPostgres }: Circumstances,
): Hazard[] {
  const heldBefore = table.rules.some(
    (old) =>
      old.validated && old.kind === rule.kind && (old.id === rule.id || essence(old) === essence(rule)),
  );
  if (rule.kind === 'index' || !rule.validated || heldBefore || gentleRules.has(rule.id)) return [];
  const fault =
    { unique: 'has duplicates', exclusion: 'has rows that conflict' }[rule.kind as string] ??
    'has a row that breaks it';
  const online =
    { unique: SAFE_WAYS.unique, exclusion: SAFE_WAYS.fixRows }[rule.kind as string] ?? SAFE_WAYS.constraint;
  const noun = rule.kind === 'unique' ? 'unique key' : rule.kind;
  return [
    {
      rule: 'fails-on-rows',
      message: `Adds the ${noun} ${rule.name}, which fails if ${table.name} ${fault}.`,
      safeWay: isPostgres ? online : SAFE_WAYS.fixRows,
    },
  ];
}

/** What a rule asks of rows: neither casts nor a key's actions change that. */
function essence({ definition }: RuleState): string {
  return definition.replace(/ (ON UPDATE|ON DELETE|DEFERRABLE|WITH \().*|::[a-z ]+(\[\])?|[()]/g, '');
}
