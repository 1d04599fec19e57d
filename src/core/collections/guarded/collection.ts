import { HzError, UsageError } from '../../errors.ts';
import { describeType } from '../../expression/values.ts';
import { groupBy } from '../../values.ts';
import { OrderedMap } from '../ordered-map.ts';
import { type Callback, toFunction, toTest } from './callbacks.ts';
import { type Comparison, passing, sharedWith } from './select.ts';
import { collections, describeKey, entriesIn, requireEntries, toJsonValue, toRecord } from './sources.ts';

/** What has keys of its own keeps them. The items of any other iterable are counted from 0. */
export type CollectionLike<Value, Key = unknown> =
  | Keyed<Value, Key>
  | (Iterable<Value> & object & { get?: never })
  | { toArray(): readonly Value[]; get?: never }
  | { toJSON(): readonly Value[] | Readonly<Record<string, Value>>; get?: never }
  | Readonly<Record<string, Value>>;

interface Keyed<Value, Key> extends Iterable<readonly [Key, Value]> {
  get(key: never): unknown;
}

type Test<Value, Key> = Callback<[value: Value, key: Key]>;
type Visitor<Value, Key, Input> = Callback<[value: Value, key: Key, replace: (value: Input) => void]>;

/**
 * An ordered map with keys of any type. A subclass overrides `allowed` to restrict its values, and `normalize`
 * to turn an `Input` into a `Value`.
 */
export class Collection<Value = unknown, Key = unknown, Input = Value> implements Iterable<[Key, Value]> {
  readonly #entries = new OrderedMap<Key, Value>();

  constructor(source?: CollectionLike<Value, Key> | CollectionLike<Input, Key> | null) {
    collections.set(this, this.#entries);
    if (source !== undefined && source !== null) this.#setAll(requireEntries(source));
  }

  /** Whether a value may be stored. The constructor asks before a subclass's fields are set. */
  protected allowed(_value: unknown): boolean {
    return true;
  }

  /** What is stored for a value that is allowed. */
  protected normalize(value: Input): Value {
    return value as unknown as Value;
  }

  /** An empty collection like this one. A subclass whose constructor needs arguments overrides it. */
  protected create(): this {
    return new (this.constructor as new () => this)();
  }

  /** The one way in for new values. If one is refused, none is stored. */
  #setAll(entries: readonly (readonly [unknown, unknown])[]): this {
    const admitted = entries.map(([key, value]) => {
      if (this.allowed(value)) return [key as Key, this.normalize(value as Input)] as const;
      const refused = `the value for the key ${describeKey(key)}, which is ${describeType(value)}`;
      throw new HzError('value_refused', `${this.constructor.name} does not allow ${refused}.`);
    });
    for (const [key, value] of admitted) this.#entries.set(key, value);
    return this;
  }

  /** For values of this collection, which have passed the guard and must not be normalized twice. */
  #derive(entries: Iterable<readonly [Key, Value]>): this {
    const derived = this.create();
    derived.#entries.clear();
    for (const [key, value] of entries) derived.#entries.set(key, value);
    return derived;
  }

  get size(): number {
    return this.#entries.size;
  }

  count(): number {
    return this.size;
  }

  isEmpty(): boolean {
    return this.size === 0;
  }

  has(key: Key): boolean {
    return this.#entries.has(key);
  }

  get(key: Key): Value | undefined;
  get<Fallback>(key: Key, fallback: Fallback): Value | Fallback;
  get(key: Key, fallback?: unknown): unknown {
    return this.#entries.has(key) ? this.#entries.get(key) : fallback;
  }

  set(key: Key, value: Input): this {
    return this.#setAll([[key, value]]);
  }

  forget(key: Key): this {
    this.#entries.delete(key);
    return this;
  }

  /** Adds values under the indexes after the highest so far. */
  push(...values: Input[]): this {
    const first = this.#entries.nextIndex(values.length);
    return this.#setAll(values.map((value, offset) => [first + offset, value]));
  }

  pop(): Value | undefined {
    return this.#entries.pop();
  }

  keys(): IterableIterator<Key> {
    return this.#entries.keys();
  }

  values(): IterableIterator<Value> {
    return this.#entries.values();
  }

  entries(): IterableIterator<[Key, Value]> {
    return this.#entries.entries();
  }

  [Symbol.iterator](): IterableIterator<[Key, Value]> {
    return this.entries();
  }

  /** The entries that pass, under their keys. */
  filter(test: Test<Value, Key>): this {
    return this.first(test, Infinity);
  }

  /** The same as `filter`. */
  all(test: Test<Value, Key>): this {
    return this.filter(test);
  }

  /** The first `count` entries that pass. */
  first(test: Test<Value, Key>, count = 1): this {
    return this.#derive(passing(this.#entries, toTest(test), count));
  }

  /** The last `count` entries that pass, in their order. */
  last(test: Test<Value, Key>, count = 1): this {
    return this.#derive(passing([...this.#entries].reverse(), toTest(test), count).reverse());
  }

  some(test: Test<Value, Key>): boolean {
    return passing(this.#entries, toTest(test), 1).length > 0;
  }

  none(test: Test<Value, Key>): boolean {
    return !this.some(test);
  }

  every(test: Test<Value, Key>): boolean {
    const passes = toTest(test);
    return this.none((value, key) => !passes(value, key));
  }

  /** The results under the same keys. They may be of any type, so the new collection has no guard: see `into`. */
  map<Result = unknown>(mapper: Callback<[value: Value, key: Key], Result>): Collection<Result, Key> {
    const run = toFunction(mapper);
    return new Collection<Result, Key>().#setAll(
      [...this.#entries].map(([key, value]) => [key, run(value, key)]),
    );
  }

  /** The same values under new keys. Of two that get the same key, the later stays. */
  rekey<NewKey = unknown>(
    keyOf: Callback<[value: Value, key: Key], NewKey>,
  ): Rekeyed<this, Value, Key, NewKey, Input> {
    const run = toFunction(keyOf);
    const entries = [...this.#entries].map(
      ([key, value]) => [run(value, key) as unknown as Key, value] as const,
    );
    return this.#derive(entries) as Rekeyed<this, Value, Key, NewKey, Input>;
  }

  /** Groups of this collection's class, each under what `groupOf` gave for its entries. */
  partition<Group = unknown>(
    groupOf: Callback<[value: Value, key: Key], Group>,
  ): MapOfCollections<this, Group> {
    const run = toFunction(groupOf);
    const groups = groupBy([...this.#entries], ([key, value]) => run(value, key));
    return new MapOfCollections<this, Group>().#setAll(
      [...groups].map(([group, entries]) => [group, this.#derive(entries)]),
    );
  }

  reduce<Total, Result = Total>(
    reducer: (total: Total, value: Value, key: Key) => Total,
    initial: Total,
    finisher?: (total: NoInfer<Total>) => Result,
  ): Result;
  reduce<Result = unknown>(
    reducer: string,
    initial?: unknown,
    finisher?: Callback<[total: never], Result>,
  ): Result;
  reduce(
    reducer: Callback<[never, Value, Key]>,
    initial: unknown = null,
    finisher?: Callback<[never]>,
  ): unknown {
    const run = toFunction(reducer);
    let total = initial;
    for (const [key, value] of [...this.#entries]) total = run(total as never, value, key);
    return finisher ? toFunction(finisher)(total as never) : total;
  }

  /** Lets `transformer` fill what `creator` made, by default a new collection, and gives that or what `finisher` makes of it. */
  transform<Target = Collection, Result = Target>(
    transformer: (target: Target, value: Value, key: Key) => unknown,
    creator?: ((source: this) => Target) | null,
    finisher?: Callback<[target: Target], Result> | null,
  ): Result {
    // An expression cannot change its arguments, so it would do nothing.
    if (typeof transformer !== 'function')
      throw new UsageError('bad_callback', 'A transformer must be a function.');
    const target = creator ? toFunction(creator)(this) : (new Collection() as Target);
    for (const [key, value] of [...this.#entries]) transformer(target, value, key);
    return finisher ? toFunction(finisher)(target) : (target as unknown as Result);
  }

  /** Sets every entry in `target`, through its guard, and gives `target`. */
  into<Target extends AnyCollection>(target: Target): Target {
    if (!collections.has(target))
      throw new UsageError('bad_collection', 'into() needs a Collection to fill.');
    return (target as unknown as Collection).#setAll([...this.#entries]) as unknown as Target;
  }

  /** The entries that `other` lacks. */
  diff(other: CollectionLike<unknown>, comparison: Comparison = 'loose'): this {
    const isShared = sharedWith(other, comparison);
    return this.filter((value, key) => !isShared(value, key));
  }

  /** The entries that `other` has too. */
  intersect(other: CollectionLike<unknown>, comparison: Comparison = 'loose'): this {
    return this.filter(sharedWith(other, comparison));
  }

  /** Sets each key of `other` to what `merger` makes of both values. `fallback` stands for one that is missing here. */
  merge<Other, Fallback = null>(
    other: CollectionLike<Other, Key>,
    merger: Callback<[own: Value | NoInfer<Fallback>, other: Other, key: Key], Input> = (_own, value) =>
      value as unknown as Input,
    fallback: Fallback = null as Fallback,
  ): this {
    const run = toFunction(merger);
    const entries = requireEntries(other) as [Key, Other][];
    return this.#setAll(entries.map(([key, value]) => [key, run(this.get(key, fallback), value, key)]));
  }

  /** Visits each entry until `visitor` returns exactly `false`. Its third argument replaces the value. */
  walk(visitor: Visitor<Value, Key, Input>): this {
    return this.#walk([...this.keys()], visitor);
  }

  walkBackward(visitor: Visitor<Value, Key, Input>): this {
    return this.#walk([...this.keys()].reverse(), visitor);
  }

  #walk(keys: readonly Key[], visitor: Visitor<Value, Key, Input>): this {
    const visit = toFunction(visitor);
    for (const key of keys) {
      if (!this.has(key)) continue;
      if (visit(this.get(key) as Value, key, (value) => void this.set(key, value)) === false) break;
    }
    return this;
  }

  /** The values, without their keys. */
  toArray(): Value[] {
    return [...this.values()];
  }

  toObject(): Record<string, Value> {
    return toRecord(this.#entries);
  }

  /** An array if the keys count from 0, else an object, and so for the collections inside. */
  toJSON(): unknown {
    return toJsonValue(this);
  }

  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return new Map(this.#entries);
  }
}

/** Any collection, whatever its types. */
type AnyCollection = Iterable<[unknown, unknown]> & { forget(key: never): unknown };

/** A subclass keeps its methods as long as its type admits the new keys. */
type Rekeyed<Self, Value, Key, NewKey, Input> = [NewKey] extends [Key]
  ? Self
  : Collection<Value, NewKey, Input>;

/** Other values become a plain `Collection`, so the type admits them only where that is a member. */
type MemberInput<Member> = Collection extends Member ? CollectionLike<unknown> : Member;

/** Holds collections, and makes one of anything that is like one. It is here because `partition` returns it. */
export class MapOfCollections<Member extends AnyCollection = Collection, Key = unknown> extends Collection<
  Member,
  Key,
  MemberInput<Member>
> {
  // Declared again, or an array in the source would be taken for the type of a member.
  constructor(source?: CollectionLike<NoInfer<MemberInput<Member>>, Key> | null) {
    super(source);
  }

  protected override allowed(value: unknown): boolean {
    // Reading an iterator to check it would use it up.
    return (
      typeof value === 'object' &&
      value !== null &&
      (Symbol.iterator in value || entriesIn(value) !== undefined)
    );
  }

  protected override normalize(value: MemberInput<Member>): Member {
    const member: AnyCollection =
      value instanceof Collection ? value : new Collection(value as CollectionLike<unknown>);
    return member as Member;
  }
}
