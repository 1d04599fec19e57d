import { parseJson } from '../../json.ts';
import { isRecord, toList } from '../../values.ts';
import { describePlace, formatKeys, type Path, parsePath, startsWith } from '../paths.ts';
import { type Change, differences } from './changes.ts';
import { leavesOf, toDotted } from './dot-notation.ts';
import { runInnerFilters } from './filters.ts';
import { checked, type Flag, flag } from './options.ts';
import type { Part } from './part.ts';
import { type Criteria, equalTo, matcherFor, type SumOptions, sumOf, valueAt } from './search.ts';
import {
  childOf,
  emptyLike,
  entriesOf,
  exists,
  isLevel,
  nodeAt,
  proxied,
  sizeOf,
  toPlain,
  toTree,
} from './tree.ts';
import type { ItemOf, ValueAt } from './types.ts';
import { View } from './view.ts';

function withoutNulls(plain: unknown): unknown {
  const isSet = (value: unknown) => value !== null && value !== undefined;
  if (Array.isArray(plain)) return plain.filter(isSet).map(withoutNulls);
  if (!isRecord(plain)) return plain;
  return Object.fromEntries(
    Object.entries(plain).flatMap(([key, value]) => (isSet(value) ? [[key, withoutNulls(value)]] : [])),
  );
}

function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return value.toJSON();
  return isLevel(toTree(value, [])) ? JSON.stringify(value) : String(value);
}

/** The methods of a tracked map that change nothing. */
export abstract class MapReader<Data extends object> {
  readonly #part: Part;
  #view: View | undefined;

  constructor(part: Part) {
    this.#part = part;
    proxied.set(this, { node: () => part.node, keys: () => part.keys, contents: () => this.data });
  }

  /** The values as a live object or array. Assigning to it, at any depth, is as `set`. */
  get data(): Data {
    const { store, keys, node } = this.#part;
    if (!this.#view || Array.isArray(this.#view.proxy) !== Array.isArray(node))
      this.#view = View.at(store, keys);
    return this.#view.proxy as Data;
  }

  get size(): number {
    return sizeOf(this.#part.node);
  }

  count(options?: Flag<'ignoreNulls'>): number {
    if (!flag(options, 'ignoreNulls')) return this.size;
    return entriesOf(this.#part.node).filter(([, node]) => node !== null && node !== undefined).length;
  }

  isEmpty(): boolean {
    return this.size === 0;
  }

  has(path: Path): boolean {
    return exists(this.#part.store.values, this.#part.below(path));
  }

  /** Whether the value is null, or missing. */
  isNull(path: Path): boolean {
    return (nodeAt(this.#part.node, parsePath(path)) ?? null) === null;
  }

  /** An object or array comes as a live view. */
  get<const At extends Path>(path: At): ValueAt<Data, At>;
  get<const At extends Path, Fallback>(
    path: At,
    fallback: Fallback,
  ): Exclude<ValueAt<Data, At>, undefined> | Fallback;
  get(path: Path, fallback?: unknown): unknown {
    const value = valueAt(this.data, parsePath(path));
    return value === undefined ? fallback : value;
  }

  /** Parses a value that holds JSON. Any other than text is returned as it is. */
  decode(path: Path): unknown {
    const value: unknown = this.get(path);
    return typeof value === 'string' ? parseJson(value, describePlace(parsePath(path))) : value;
  }

  keys(): string[] {
    return entriesOf(this.#part.node).map(([key]) => key);
  }

  values(): ItemOf<Data>[] {
    return this.entries().map(([, value]) => value);
  }

  entries(): [key: string, value: ItemOf<Data>][] {
    const data = this.data as Record<string, ItemOf<Data>>;
    return this.keys().map((key) => [key, data[key] as ItemOf<Data>]);
  }

  [Symbol.iterator](): IterableIterator<[key: string, value: ItemOf<Data>]> {
    return this.entries().values();
  }

  /** The key of the first value that equals `value`. */
  search(value: unknown): string | undefined {
    const isEqual = equalTo(value);
    return this.entries().find(([, item]) => isEqual(item))?.[0];
  }

  contains(value: unknown): boolean {
    return this.search(value) !== undefined;
  }

  find(criteria: Criteria<ItemOf<Data>>): ItemOf<Data>[] {
    return [...this.matching(criteria)].map(([, item]) => item);
  }

  /** The first item that matches, or one field of it. */
  findOne(criteria: Criteria<ItemOf<Data>>): ItemOf<Data> | undefined;
  findOne<const At extends Path>(
    criteria: Criteria<ItemOf<Data>>,
    field: At,
  ): ValueAt<ItemOf<Data>, At> | undefined;
  findOne(criteria: Criteria<ItemOf<Data>>, field: Path = []): unknown {
    const [first] = this.matching(criteria);
    return valueAt(first?.[1], parsePath(field));
  }

  protected *matching(criteria: Criteria<ItemOf<Data>>): Generator<[key: string, item: ItemOf<Data>]> {
    const matches = matcherFor(criteria);
    const { store, node } = this.#part;
    const data = this.data as Record<string, ItemOf<Data>>;
    // A view costs far more than a comparison, so where it can be, it is made only for a match.
    const testsStored = typeof criteria !== 'function' && store.outputFilters.length === 0;
    for (const each of isLevel(node) ? node.keys() : []) {
      const key = String(each);
      if (matches(testsStored ? childOf(node, key) : data[key], key)) yield [key, data[key] as ItemOf<Data>];
    }
  }

  /** Adds up the map's own numbers. With criteria, or with `fields` on a list, it adds up those of its items. */
  sum(criteria?: Criteria<ItemOf<Data>> | null, options: SumOptions = {}): number {
    const { fields, recursive = false } = checked(options, 'fields', 'recursive');
    const paths = toList(fields).map(parsePath);
    const isTable = paths.length > 0 && Array.isArray(this.#part.node);
    const everything = (): unknown[] => (isTable ? this.values() : [this.toObject()]);
    const rows: unknown[] = criteria ? this.find(criteria) : everything();
    return rows.reduce<number>((total, row) => total + sumOf(row, paths, recursive), 0);
  }

  getDefault<const At extends Path>(path: At): ValueAt<Data, At> | undefined {
    const { store } = this.#part;
    const keys = this.#part.below(path);
    const plain = exists(store.defaults, keys)
      ? store.present(nodeAt(store.defaults, keys), keys)
      : undefined;
    return plain as ValueAt<Data, At> | undefined;
  }

  /** Every difference from the defaults, at any depth. */
  changes(): Change[] {
    const { store, keys: base } = this.#part;
    return [...this.#differences()].map(({ kind, keys, from, to }) => ({
      kind,
      path: formatKeys(keys.slice(base.length)),
      ...(kind !== 'new' && { from: store.present(from, keys) }),
      ...(kind !== 'removed' && { to: store.present(to, keys) }),
    }));
  }

  /** Whether any key was changed, added or removed. */
  hasChanges(): boolean {
    return !this.#differences().next().done;
  }

  hasNew(): boolean {
    return [...this.#differences()].some(({ kind }) => kind === 'new');
  }

  hasRemoves(): boolean {
    return [...this.#differences()].some(({ kind }) => kind === 'removed');
  }

  /** The values that differ from their defaults, by path. */
  getChanges(): Record<string, unknown> {
    return this.#valuesThatAre('changed');
  }

  /** The values that have no default, by path. */
  getNew(): Record<string, unknown> {
    return this.#valuesThatAre('new');
  }

  /** The paths of the defaults that have no value. */
  getRemoves(): string[] {
    return Object.keys(this.#valuesThatAre('removed'));
  }

  #differences() {
    return differences(this.#part.defaults, this.#part.node, this.#part.keys);
  }

  #valuesThatAre(wanted: Change['kind']): Record<string, unknown> {
    return Object.fromEntries(
      this.changes().flatMap(({ kind, path, to }) => (kind === wanted ? [[path, to]] : [])),
    );
  }

  /** A plain copy: an array if the map is a list. `filter: false` gives the values as they are stored. */
  toObject(options: Flag<'ignoreNulls' | 'filter'> = {}): Data {
    const { ignoreNulls = false, filter = true } = checked(options, 'ignoreNulls', 'filter');
    const { store, keys, node } = this.#part;
    const stored = toPlain(isLevel(node) ? node : emptyLike(node));
    const plain =
      filter && store.outputFilters.length > 0 ? runInnerFilters(store.outputFilters, stored, keys) : stored;
    return (ignoreNulls ? withoutNulls(plain) : plain) as Data;
  }

  toJSON(): Data {
    return this.toObject();
  }

  toDotNotation(): Record<string, unknown> {
    return toDotted(toTree(this.toObject(), []));
  }

  /** `a=1 b.c=2`. Nothing is escaped. */
  flatten(innerGlue = '=', outerGlue = ' ', ignore: readonly string[] = []): string {
    const ignored = ignore.map(parsePath);
    return [...leavesOf(toTree(this.toObject(), []))]
      .filter(([keys]) => !ignored.some((start) => startsWith(keys, start)))
      .map(([keys, value]) => formatKeys(keys) + innerGlue + textOf(value))
      .join(outerGlue);
  }

  implode(glue = ' '): string {
    return this.values().map(textOf).join(glue);
  }

  /** The map as JSON. */
  toString(): string {
    return JSON.stringify(this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return this.toObject();
  }
}
