import { UsageError } from '../../core/errors.ts';
import { suggest } from '../../core/words.ts';

const SOURCE_TYPES = ['GAUGE', 'GAUGEZ', 'COUNTER', 'ABSOLUTE', 'DERIVE'] as const;
const CONSOLIDATIONS = ['AVERAGE', 'MIN', 'MAX', 'LAST', 'COUNT'] as const;

export type SourceType = (typeof SOURCE_TYPES)[number];
export type Consolidation = (typeof CONSOLIDATIONS)[number];

export interface DataSource {
  name: string;
  type: SourceType;
  min: number | null;
  max: number | null;
  /** What graphs write after a value, such as `ms` or `°C`. */
  unit: string;
  description: string;
}

export interface Archive {
  id: string;
  cf: Consolidation;
  /** Ticks in one row. */
  ticks: number;
  rows: number;
  description: string;
}

export interface Definition {
  /** Seconds in one tick. */
  tick: number;
  /** How many ticks behind its source's newest sample a sample may be. */
  lateTicks: number;
  sources: DataSource[];
  archives: Archive[];
}

type Loose<T> = { [Key in keyof T]?: T[Key] | undefined };
export type SourceInput = { name: string; type: string } & Loose<Omit<DataSource, 'name' | 'type'>>;
export type ArchiveInput = Omit<Archive, 'cf' | 'description'> & {
  cf: string;
  description?: string | undefined;
};

export const DEFAULT_TICK = 60;
export const DEFAULT_LATE_TICKS = 300;
const MAX_SOURCES = 256;
const MAX_ARCHIVES = 64;
const MAX_LATE_TICKS = 100_000;
const MAX_TEXT_LENGTH = 200;
const DAY = 86_400;
const MAX_STEP = 3660 * DAY;

export function badDefinition(problem: string, hint?: string): UsageError {
  return new UsageError('bad_definition', problem, { hint });
}

function checkedName(name: string, kind: string): string {
  if (typeof name === 'string' && /^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,63}$/u.test(name)) return name;
  throw badDefinition(`"${name}" cannot name ${kind}.`, 'Use up to 64 letters, digits, "_", "." and "-".');
}

function checkedText(text: string | undefined, what: string): string {
  if (text === undefined || text === null) return '';
  if (typeof text === 'string' && text.length <= MAX_TEXT_LENGTH && !/\p{Cc}/u.test(text)) return text;
  throw badDefinition(`${what} must be one line of at most ${MAX_TEXT_LENGTH} characters.`);
}

function checkedCount(count: number, what: string, most: number): number {
  if (Number.isInteger(count) && count >= 1 && count <= most) return count;
  throw badDefinition(`${what} must be a whole number from 1 to ${most}, not ${count}.`);
}

function oneOf<Choice extends string>(word: string, choices: readonly Choice[], what: string): Choice {
  const choice = choices.find((candidate) => candidate === String(word).toUpperCase());
  if (choice) return choice;
  throw badDefinition(`"${word}" is not ${what}.`, suggest(String(word), choices));
}

export function toConsolidation(word: string): Consolidation {
  return oneOf(/^sum$/i.test(word) ? 'COUNT' : word, CONSOLIDATIONS, 'a consolidation function');
}

export function toSource(input: SourceInput): DataSource {
  const { min = null, max = null } = input;
  const name = checkedName(input.name, 'a source');
  if ([min, max].some((limit) => limit !== null && !Number.isFinite(limit))) {
    throw badDefinition(`The min and max of "${name}" must be numbers.`);
  }
  if (min !== null && max !== null && min > max)
    throw badDefinition(`The min of "${name}" is above its max.`);
  return {
    name,
    type: oneOf(input.type, SOURCE_TYPES, 'a source type'),
    min,
    max,
    unit: checkedText(input.unit, `The unit of "${name}"`),
    description: checkedText(input.description, `The description of "${name}"`),
  };
}

export function toArchive(input: ArchiveInput): Archive {
  const id = checkedName(input.id, 'an archive');
  return {
    id,
    cf: toConsolidation(input.cf),
    ticks: checkedCount(input.ticks, `The ticks of "${id}"`, MAX_STEP),
    rows: checkedCount(input.rows, `The rows of "${id}"`, 2 ** 24),
    description: checkedText(input.description, `The description of "${id}"`),
  };
}

function checkNames(names: string[], kind: string, most: number): void {
  if (names.length === 0) throw badDefinition(`A metric file needs at least one ${kind}.`);
  if (names.length > most) throw badDefinition(`A metric file holds at most ${most} ${kind}s.`);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw badDefinition(`The ${kind} "${repeated}" is defined twice.`);
}

/** Checks a definition, whether a caller or a file gave it. */
export function toDefinition(input: {
  tick: number;
  lateTicks: number;
  sources: SourceInput[];
  archives: ArchiveInput[];
}): Definition {
  const tick = checkedCount(input.tick, 'The tick, in seconds,', MAX_STEP);
  const lateTicks = checkedCount(input.lateTicks, 'The window for late samples, in ticks,', MAX_LATE_TICKS);
  const sources = input.sources.map(toSource);
  const archives = input.archives.map(toArchive);
  const sourceNames = sources.map(({ name }) => name);
  const archiveIds = archives.map(({ id }) => id);
  checkNames(sourceNames, 'source', MAX_SOURCES);
  checkNames(archiveIds, 'archive', MAX_ARCHIVES);
  const tooCoarse = archives.find(({ ticks }) => ticks * tick > MAX_STEP);
  if (tooCoarse) throw badDefinition(`A row of "${tooCoarse.id}" would last over ten years.`);
  return { tick, lateTicks, sources, archives };
}

/** A day by the minute, a week by ten minutes and a year by six hours, as near as the tick allows. */
export function defaultArchives(tick: number): ArchiveInput[] {
  const archive = (id: string, step: number, span: number) => {
    const ticks = Math.max(1, Math.round(step / tick));
    // The last 24 hours touch one row more than a day has.
    return { id, cf: 'AVERAGE', ticks, rows: Math.ceil(span / (ticks * tick)) + 1 };
  };
  return [archive('day', 60, DAY), archive('week', 600, 7 * DAY), archive('year', 21_600, 366 * DAY)];
}

function indexAmong(names: string[], name: string, kind: string): number {
  const index = names.indexOf(name);
  if (index >= 0) return index;
  throw new UsageError(`unknown_${kind}`, `There is no ${kind} "${name}".`, {
    hint: suggest(String(name), names),
  });
}

export function sourceIndex({ sources }: Pick<Definition, 'sources'>, name: string): number {
  const names = sources.map((source) => source.name);
  return indexAmong(names, name, 'source');
}

export function archiveIndex({ archives }: Pick<Definition, 'archives'>, id: string): number {
  const ids = archives.map((archive) => archive.id);
  return indexAmong(ids, id, 'archive');
}

/** The item at an index that is known to be in the list. */
export function itemAt<Item>(list: readonly Item[], index: number): Item {
  const item = list[index];
  if (item === undefined) throw new RangeError(`There is no item ${index}.`);
  return item;
}
