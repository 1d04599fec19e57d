import type { DialectName } from '../../../core/database/tokens.ts';
import { equal } from '../model/compare.ts';
import type { PlacedStatement } from '../model/dialect.ts';
import type { ColumnState, Effects, Observer, RuleState, TableState } from '../model/observation.ts';
import { type Hazard, type PlacedHazard, SAFE_WAYS } from './rules.ts';
import { deletesRows, ownName, type Seen, see } from './statement.ts';
import { type Circumstances, notNullId, tableHazards } from './table-hazards.ts';

/** Follows one migration statement by statement. It speaks only of tables that stood before the migration. */
export class Watch {
  readonly #observer: Observer;
  readonly #dialect: DialectName;
  readonly #original: TableState[];
  readonly #now: Map<string, TableState>;
  /** Tables whose rows were read into another one. */
  readonly #copied = new Set<string>();
  /** Columns that were added with a default, which may have been dropped since. */
  readonly #bornFilled = new Set<string>();
  readonly #gentleRules = new Set<string>();
  readonly #statements: Seen[] = [];
  readonly #events: PlacedHazard[] = [];
  /** Where each hazard of a table's state first showed. It counts only if it is still there at the end. */
  readonly #firstPlaces = new Map<string, string>();

  constructor(observer: Observer, dialect: DialectName, tables: TableState[]) {
    this.#observer = observer;
    this.#dialect = dialect;
    this.#original = tables;
    this.#now = new Map(tables.map((table) => [table.id, table]));
  }

  async statement(
    statement: PlacedStatement,
    run: () => Promise<void>,
    inTransaction: boolean,
  ): Promise<void> {
    const effects = await this.#observer.observe(run, inTransaction);
    const seen = see(statement, this.#dialect);
    this.#statements.push(seen);

    for (const { id } of this.#original) {
      const table = this.#now.get(id);
      if (!table || !(effects.tables.has(id) || seen.words.includes(ownName(table)))) continue;
      for (const hazard of this.#eventsOf(table, seen, effects))
        this.#events.push({ ...hazard, place: statement.place });
    }
    for (const [id, table] of effects.tables) {
      const known = this.#now.get(id)?.columns ?? [];
      for (const column of table?.columns ?? []) {
        if (column.fills && !known.some((old) => old.id === column.id))
          this.#bornFilled.add(`${id} ${column.id}`);
      }
      if (table) this.#now.set(id, table);
      else this.#now.delete(id);
    }
    for (const { message } of this.#stateHazards()) {
      if (!this.#firstPlaces.has(message)) this.#firstPlaces.set(message, statement.place);
    }
  }

  #eventsOf(before: TableState, seen: Seen, effects: Effects): Hazard[] {
    const { start, words } = seen;
    const after = effects.tables.get(before.id) ?? before;
    const name = this.#original.find(({ id }) => id === before.id)?.name;
    const follows = (word: string) =>
      words.some(
        (item, index) => item === word && words.slice(index + 1, index + 4).includes(ownName(before)),
      );

    if (/^(INSERT|WITH|CREATE TABLE)/.test(start) && follows('from')) this.#copied.add(before.id);
    const isEmptied = start.startsWith('TRUNCATE')
      ? before.storage !== after.storage || words.includes(ownName(before))
      : words.includes('truncate') && before.storage !== after.storage;
    if (isEmptied || deletesRows(seen, before)) {
      return [{ rule: 'data-loss', message: `Deletes rows of ${name}.`, safeWay: SAFE_WAYS.drop }];
    }
    if (before.storage !== after.storage) {
      return [
        {
          rule: 'table-rewrite',
          message: `Rewrites ${name}, which nobody can read or write meanwhile.`,
          safeWay: SAFE_WAYS.rewrite,
        },
      ];
    }

    const added = after.rules.filter(
      (rule) => rule.validated && !before.rules.some((old) => old.id === rule.id && old.validated),
    );
    if (!effects.blocked.has(before.id)) {
      if (this.#dialect !== 'postgres') return [];
      for (const rule of added) this.#gentleRules.add(rule.id);
      const tightened = tightenedColumn(before, after);
      if (tightened) this.#gentleRules.add(notNullId(before, tightened));
      return [];
    }
    const wasScanned = effects.scanned.has(before.id);
    if (wasScanned && start.startsWith('ALTER DOMAIN')) return domainHazards(name);
    if (
      wasScanned &&
      start.startsWith('CREATE') &&
      words.includes('partition') &&
      !words.includes(ownName(before))
    ) {
      const message = `Keeps everyone out of ${name} while it looks for rows that belong in the new partition.`;
      return [{ rule: 'long-lock', message, safeWay: SAFE_WAYS.partition }];
    }
    // An empty table's foreign key is checked without a scan, as a full one's is not.
    const isOldColumn = (id: string) => before.columns.some((column) => column.id === id);
    const checksKey = added.some((rule) => rule.kind === 'foreign key' && rule.columns.some(isOldColumn));
    // A new NOT NULL column is either filled at once or fails at the first row.
    const onlyGainsColumns = added.length === 0 && after.columns.length > before.columns.length;
    // Checking another table's foreign key may read this one too, which is not this table's doing.
    const isAboutIt =
      (!equal(before, after) && !onlyGainsColumns) ||
      /^(UPDATE|REINDEX)/.test(start) ||
      words.includes('attach');
    return checksKey || (isAboutIt && wasScanned)
      ? [lockHazard(name ?? before.name, before, after, added[0])]
      : [];
  }

  #successorOf(table: TableState): TableState | undefined {
    const namesake = () =>
      [...this.#now.values()].find(({ id, name }) => name === table.name && id !== table.id);
    return (this.#copied.has(table.id) ? namesake() : undefined) ?? this.#now.get(table.id);
  }

  #stateHazards(): Hazard[] {
    const touches =
      (pattern: RegExp, content = /^/) =>
      (table: TableState, column: { name: string }) =>
        this.#statements.some(({ sql, start }) => {
          const text = sql.toLowerCase();
          return (
            pattern.test(start) &&
            content.test(text) &&
            text.includes(ownName(table)) &&
            text.includes(column.name.toLowerCase())
          );
        });
    const circumstances: Circumstances = {
      isPostgres: this.#dialect === 'postgres',
      conversionRisk: this.#observer.conversionRisk,
      wasFilled: (table, column) =>
        this.#bornFilled.has(`${table.id} ${column.id}`) || touches(/^UPDATE/)(table, column),
      wasCast: touches(/^ALTER/, /\busing\b[^;]*(::|\bas\s)\s*(var)?(char|bit)/),
      wasGuarded: touches(/^DO/),
      gentleRules: this.#gentleRules,
    };
    return this.#original.flatMap((table) => {
      const after = this.#successorOf(table);
      if (after === table) return [];
      const copy: Hazard = {
        rule: 'table-rewrite',
        message: `Copies all rows of ${table.name} into a new table.`,
        safeWay: SAFE_WAYS.rewrite,
      };
      return [
        ...(after && after.id !== table.id ? [copy] : []),
        ...tableHazards(table, after, circumstances),
      ];
    });
  }

  /** What a table or a column that stood before is called now, if it was renamed. */
  newNameOf(table: string, column?: string): string | undefined {
    const before = this.#original.find(({ name }) => name === table);
    const after = this.#now.get(before?.id ?? '');
    if (column === undefined) return after?.name;
    const id = before?.columns.find(({ name }) => name === column)?.id;
    return after?.columns.find((candidate) => candidate.id === id)?.name;
  }

  /** The place of the last statement that names all these and can remove or rename something. */
  placeNaming(...names: string[]): string | undefined {
    const candidates = this.#statements.filter(({ start }) => /^(DROP|ALTER)/.test(start));
    const mentions = (wanted: string[]) => (seen: Seen) =>
      wanted.every((name) => seen.words.includes(name.toLowerCase()));
    return (candidates.findLast(mentions(names)) ?? candidates.findLast(mentions(names.slice(0, 1))))?.place;
  }

  hazards(): PlacedHazard[] {
    const states = this.#stateHazards().map((hazard) => ({
      ...hazard,
      place: this.#firstPlaces.get(hazard.message) ?? '',
    }));
    return [...this.#events, ...states];
  }
}

function domainHazards(table: string | undefined): Hazard[] {
  const safeWay = SAFE_WAYS.domain;
  return [
    {
      rule: 'long-lock',
      message: `Keeps writers out of ${table} while it checks a domain's values.`,
      safeWay,
    },
    {
      rule: 'fails-on-rows',
      message: `Tightens a domain, which fails if ${table} has a value that breaks it.`,
      safeWay,
    },
  ];
}

function tightenedColumn(before: TableState, after: TableState): ColumnState | undefined {
  return after.columns.find(
    ({ id, notNull }) => notNull && !before.columns.some((old) => old.id === id && old.notNull),
  );
}

function lockHazard(
  name: string,
  before: TableState,
  after: TableState,
  added: RuleState | undefined,
): Hazard {
  const hazard = (does: string, safeWay: string): Hazard => ({
    rule: 'long-lock',
    message: `Keeps writers out of ${name} while it ${does}.`,
    safeWay,
  });
  if (added?.kind === 'index') return hazard(`builds the index ${added.name}`, SAFE_WAYS.index);
  if (added?.kind === 'unique') return hazard(`builds the index ${added.name}`, SAFE_WAYS.unique);
  if (added?.kind === 'exclusion')
    return hazard(
      `builds the index ${added.name}`,
      'An exclusion constraint cannot be built concurrently: run this in a quiet hour.',
    );
  if (added) return hazard(`checks every row for ${added.name}`, SAFE_WAYS.constraint);
  const tightened = tightenedColumn(before, after);
  return tightened
    ? hazard(`checks every row for NULL in ${tightened.name}`, SAFE_WAYS.notNull)
    : hazard('reads every row', SAFE_WAYS.scan);
}
