import { UsageError } from '../../errors.ts';
import { type Path, startsWith, toIndex } from '../paths.ts';
import { autoView } from './auto.ts';
import {
  combine,
  ENHANCE,
  EXTEND,
  MODIFY,
  type Rule,
  readSource,
  takes,
  UPDATE,
  withLevelsOf,
} from './combine.ts';
import { fromDotted } from './dot-notation.ts';
import {
  createFilter,
  type FilterCallback,
  type FilterDefinition,
  type FilterOptions,
  type Filters,
  type FilterType,
} from './filters.ts';
import { checked, type Flag, flag } from './options.ts';
import { Part } from './part.ts';
import { MapReader } from './reader.ts';
import type { Criteria } from './search.ts';
import { type Side, Store, type Write } from './store.ts';
import {
  copyTree,
  emptyLike,
  entriesOf,
  exists,
  Fields,
  isLevel,
  isSameKind,
  type Level,
  levelOf,
  nodeAt,
  sizeOf,
} from './tree.ts';
import type { Auto, Extension, ItemOf, LevelAt, Shapeless, Some, Source, Untyped, ValueAt } from './types.ts';

const MAX_FILL = 1_000_000;

/** Nested values that know their defaults, and so what has changed. */
export class TrackedMap<Data extends object = Untyped> extends MapReader<Data> {
  readonly #part: Part;

  /** `extension` is laid over the defaults, and counts as changes. */
  constructor(defaults?: Shapeless, extension?: NoInfer<Extension<Data>>, filters?: Filters);
  constructor(defaults: Data | TrackedMap<Data>, extension?: NoInfer<Extension<Data>>, filters?: Filters);
  constructor(defaults?: unknown, extension?: Extension<Data>, filters: Filters = {}) {
    // Only `at` and the copying methods have a Part to pass.
    const part = defaults instanceof Part ? defaults : new Part(new Store(), []);
    super(part);
    this.#part = part;
    this.applyFilters(filters);
    if (defaults !== undefined && defaults !== part) this.#populate(this.#read(defaults), true);
    if (extension !== undefined) this.extend(extension);
  }

  /** Like `data`, but `auto.a.b.c = 1` makes the missing levels. So a missing key reads as an empty object. */
  get auto(): Auto<Data> {
    return autoView(this.#part.store, this.data) as Auto<Data>;
  }

  /** The level at a path, which need not exist yet, as a map that shares this one's values, defaults, filters and locks. */
  at<const At extends Path>(path: At): TrackedMap<LevelAt<Data, At>> {
    return mapOf(new Part(this.#part.store, this.#part.below(path)));
  }

  /** Stores a copy of the value, and makes the missing levels. With `merge`, it extends a level that is there. */
  set<const At extends Path>(path: At, value: NoInfer<ValueAt<Data, At>>, options?: { merge?: false }): this;
  set<const At extends Path>(
    path: At,
    value: NoInfer<Some<ValueAt<Data, At>>>,
    options: { merge: boolean },
  ): this;
  set(path: Path, value: unknown, options?: Flag<'merge'>): this {
    const { store } = this.#part;
    const keys = this.#part.below(path);
    const [present, node] = [nodeAt(store.values, keys), store.admit(value, keys)];
    const merges = flag(options, 'merge') && isSameKind(present, node);
    return this.#write(merges ? combine(present, node, keys, EXTEND) : [{ keys, node }]);
  }

  /** As `get`, but with `insert` a missing value is also set. */
  read<const At extends Path>(
    path: At,
    fallback: NoInfer<ValueAt<Data, At>>,
    options?: Flag<'insert'>,
  ): Exclude<ValueAt<Data, At>, undefined> {
    const isMissing = nodeAt(this.#part.store.values, this.#part.below(path)) === undefined;
    if (flag(options, 'insert') && isMissing) this.set(path, fallback);
    return this.get(path, fallback) as Exclude<ValueAt<Data, At>, undefined>;
  }

  /** Says whether there was such a key. In a list, the later items move up. */
  delete(path: Path): boolean {
    return this.#part.store.delete(this.#part.below(path));
  }

  /** Removes the values. The defaults stay. */
  clear(): this {
    const { store, keys } = this.#part;
    const level = store.editable(keys);
    return level ? this.#write([{ keys, node: emptyLike(level) }]) : this;
  }

  /** Removes the first item that matches, or all that do. Says how many. */
  remove(criteria: Criteria<ItemOf<Data>>, options?: Flag<'all'>): number {
    const all = flag(options, 'all');
    const level = this.#part.store.editable(this.#part.keys);
    const doomed = new Set<string>();
    for (const [key] of this.matching(criteria)) {
      doomed.add(key);
      if (!all) break;
    }
    if (level instanceof Fields) for (const key of doomed) level.delete(key);
    else if (level) {
      const kept = level.filter((_, index) => !doomed.has(String(index)));
      level.length = 0;
      for (const node of kept) level.push(node);
    }
    return doomed.size;
  }

  push(...values: ItemOf<Data>[]): this {
    this.#part.store.add(this.#part.keys, values, 'end');
    return this;
  }

  unshift(...values: ItemOf<Data>[]): this {
    this.#part.store.add(this.#part.keys, values, 'start');
    return this;
  }

  /** Removes the last value, or that at `path`, and gives a plain copy of it. */
  pop(): ItemOf<Data> | undefined;
  pop<const At extends Path>(path: At): ValueAt<Data, At> | undefined;
  pop(path?: Path): unknown {
    if (path !== undefined) return this.#take(path);
    const level = this.#part.store.editable(this.#part.keys);
    if (sizeOf(level) === 0) return undefined;
    return this.#take([level instanceof Fields ? (level.lastKey() as string) : sizeOf(level) - 1]);
  }

  shift(): ItemOf<Data> | undefined {
    const [first] = this.#part.store.editable(this.#part.keys)?.keys() ?? [];
    return (first === undefined ? undefined : this.#take([first])) as ItemOf<Data> | undefined;
  }

  #take(path: Path): unknown {
    const { store } = this.#part;
    const keys = this.#part.below(path);
    const value = exists(store.values, keys) ? store.present(nodeAt(store.values, keys), keys) : undefined;
    store.delete(keys);
    return value;
  }

  /** Replaces the values by `count` copies of one, under the indexes from `start`. */
  fill(start: number, count: number, value: ItemOf<Data>): this {
    if (toIndex(start) === undefined || (toIndex(count) ?? Infinity) > MAX_FILL) {
      throw new UsageError('bad_option', 'fill takes an index, and a count from 0 to 1,000,000.');
    }
    const { store, keys } = this.#part;
    const indexes = Array.from({ length: count }, (_, offset) => String(start + offset));
    const node = levelOf(
      start === 0 ? [] : undefined,
      indexes.map((key) => [key, store.admit(value, [...keys, key])]),
    );
    return this.#write([{ keys, node }]);
  }

  /** Adds and overwrites values. Objects are combined at any depth, and lists replaced. */
  extend(...sources: Extension<Data>[]): this {
    for (const source of sources) this.#combine(this.#read(source), EXTEND);
    return this;
  }

  /** Overwrites the values that exist, at any depth, and adds none. */
  update(source: Extension<Data>): this {
    return this.#combine(this.#read(source), UPDATE);
  }

  /** Replaces the values of the map's own keys, each as a whole, and adds none. */
  modify(source: Extension<Data>): this {
    return this.#combine(this.#read(source), MODIFY);
  }

  /** Adds the keys that are missing, and overwrites none. */
  enhance(source: Extension<Data>, options?: Flag<'recursive'>): this {
    return this.#combine(this.#read(source), { ...ENHANCE, recursive: flag(options, 'recursive') });
  }

  /** An extended copy, with the same defaults and filters. This map stays as it is. */
  merge(...sources: Extension<Data>[]): TrackedMap<Data> {
    const { node, defaults } = this.#part;
    return this.#copyWith(node, defaults).extend(...sources);
  }

  /** A new map of the items that match, with the same filters. A list's items are counted anew. */
  filter(criteria: Criteria<ItemOf<Data>>): TrackedMap<Data> {
    const { node } = this.#part;
    const wanted = new Set([...this.matching(criteria)].map(([key]) => key));
    const kept = levelOf(
      node,
      entriesOf(node).filter(([key]) => wanted.has(key)),
    );
    return this.#copyWith(kept, kept);
  }

  /** The copy stands at the same path of a store of its own, so that the filters mean what they did. */
  #copyWith(node: unknown, defaults: unknown): TrackedMap<Data> {
    const { store, keys } = this.#part;
    const copy = new Store();
    const levelFor = (level: unknown) => (isLevel(level) ? copyTree(level) : emptyLike(node));
    copy.write([
      { keys, node: levelFor(node) },
      { keys, node: levelFor(defaults), side: 'defaults' },
    ]);
    copy.inputFilters.push(...store.inputFilters);
    copy.outputFilters.push(...store.outputFilters);
    return mapOf(new Part(copy, keys));
  }

  /** Makes these the defaults and the values. With `erase: false` they extend both instead. */
  populate(source: Source<Data>, options?: { erase?: true }): this;
  populate(source: Extension<Data>, options: { erase: boolean }): this;
  populate(source: unknown, options?: Flag<'erase'>): this {
    return this.#populate(this.#read(source), flag(options, 'erase', true));
  }

  /** As `populate`, or with `merge` as `extend`. */
  fromJSON(json: string, options?: Flag<'merge'>): this {
    return flag(options, 'merge') ? this.extend(json) : this.populate(json);
  }

  /** As `fromJSON`, for values by dotted path. */
  fromDotNotation(flat: Source<Readonly<Record<string, unknown>>>, options?: Flag<'merge'>): this {
    const merge = flag(options, 'merge');
    const { keys, node } = this.#part;
    const level = fromDotted(this.#read(flat), keys, merge ? node : undefined);
    return merge ? this.#combine(level, EXTEND) : this.#populate(level, true);
  }

  /** Makes the values the defaults. With `recursive: false`, nested levels keep theirs. */
  commit(options?: Flag<'recursive'>): this {
    return this.#copySide('values', 'defaults', flag(options, 'recursive', true));
  }

  /** Brings back the defaults. With `recursive: false`, nested levels keep their values. */
  reset(options?: Flag<'recursive'>): this {
    return this.#copySide('defaults', 'values', flag(options, 'recursive', true));
  }

  /** Forgets the defaults, so that every value counts as new. */
  cancel(): this {
    const { store, keys, defaults } = this.#part;
    store.checkUnlocked(keys);
    return isLevel(defaults) ? this.#write([{ keys, node: emptyLike(defaults), side: 'defaults' }]) : this;
  }

  #copySide(from: Side, side: Side, recursive: boolean): this {
    const { store, keys } = this.#part;
    if (!exists(store[from], keys)) {
      store.delete(keys, side);
      return this;
    }
    const model = store[from];
    const original = nodeAt(model, keys);
    const node = recursive ? copyTree(original) : withLevelsOf(nodeAt(store[side], keys), original);
    return this.#write([{ keys, side, node, model }]);
  }

  get isLocked(): boolean {
    return this.#part.store.locks.some((lock) => startsWith(this.#part.keys, lock));
  }

  /** Makes every change throw, at any depth. */
  lock(): this {
    this.unlock().#part.store.locks.push(this.#part.keys);
    return this;
  }

  /** Lifts this level's own lock. Those of the levels around it and inside it stay. */
  unlock(): this {
    const { store, keys } = this.#part;
    store.locks = store.locks.filter((lock) => lock.length !== keys.length || !startsWith(lock, keys));
    return this;
  }

  /** Runs on the values that are stored from now on. */
  addInputFilter<Type extends FilterType = never>(
    callback: FilterCallback<Type>,
    options: FilterOptions<Type> = {},
  ): this {
    this.#part.store.inputFilters.push(createFilter(this.#part.keys, callback, options));
    return this;
  }

  /** Runs on each value that is read. */
  addOutputFilter<Type extends FilterType = never>(
    callback: FilterCallback<Type>,
    options: FilterOptions<Type> = {},
  ): this {
    this.#part.store.outputFilters.push(createFilter(this.#part.keys, callback, options));
    return this;
  }

  applyFilters(filters: Filters): this {
    const { store, keys } = this.#part;
    checked(filters, 'in', 'out');
    const create = ({ callback, ...options }: FilterDefinition) => createFilter(keys, callback, options);
    const [input, output] = [filters.in?.map(create) ?? [], filters.out?.map(create) ?? []];
    store.inputFilters.push(...input);
    store.outputFilters.push(...output);
    return this;
  }

  #read(source: unknown): Level {
    const { store, keys } = this.#part;
    return readSource(source, keys, store.levelsDownTo(keys));
  }

  #filtered(level: Level): Level {
    const { store, keys } = this.#part;
    return levelOf(
      level,
      entriesOf(level).map(([key, node]) => [key, store.filterIn(node, [...keys, key])]),
    );
  }

  #populate(given: Level, erase: boolean): this {
    const { keys, node, defaults } = this.#part;
    const level = this.#filtered(given);
    const writesTo = (present: unknown): Write[] =>
      erase ? [{ keys, node: copyTree(level) }] : combine(present, copyTree(level), keys, EXTEND);
    return this.#write([
      ...writesTo(node),
      ...writesTo(defaults).map((write): Write => ({ ...write, side: 'defaults' })),
    ]);
  }

  #combine(given: Level, rule: Rule): this {
    const { keys, node } = this.#part;
    // What the rule will ignore is kept from the filters, which might refuse it.
    const isUsed = (key: string) =>
      takes(rule, node, key) || (rule.recursive && isLevel(nodeAt(node, [key])));
    const used = Array.isArray(given) ? given : new Fields(entriesOf(given).filter(([key]) => isUsed(key)));
    return this.#write(combine(node, this.#filtered(used), keys, rule));
  }

  #write(writes: readonly Write[]): this {
    this.#part.store.write(writes);
    return this;
  }
}

function mapOf<Data extends object>(part: Part): TrackedMap<Data> {
  return new TrackedMap<Data>(part as Data);
}
