import type { Action, Verb, VerbName } from './actions.ts';
import type { Key, SchemaObject } from './objects.ts';

/** The two schemas of one round of planning. */
export interface Plan {
  current: ReadonlyMap<Key, SchemaObject>;
  target: ReadonlyMap<Key, SchemaObject>;
  /** Objects that were moved aside under a temporary name, with the keys of their replacements. */
  retired?: ReadonlyMap<Key, Key>;
}

/**
 * Actions that the planner orders as one. Of a list of changes, the first makes the object and waits for its
 * dependencies; the others wait only for what they name.
 */
export interface Change {
  actions: Action[];
  /** Things of the target that must stand first. */
  needs?: Key[];
  /** Dependencies that will do as they are now, whatever else happens to them. */
  ignores?: Key[];
  /** Things of the current schema that must last until this is done. */
  releases?: Key[];
  /** It waits until the dependants that go are gone. */
  afterDependants?: boolean;
  /** A column's type changes, so dependants must make way. `gently`: within one family of types. */
  retypes?: 'gently' | 'fully' | undefined;
}

/** A column, an attribute or an enum's value. */
export interface Member {
  name: string;
  type?: string;
  /** What the database knows it by, if that is less than its exact name. */
  identity?: string;
  /** The database shows that this one was renamed in place. */
  wasRenamed?: boolean;
}

/** All that hz knows about one kind of object in one dialect. */
export interface Kind<Spec = object, Facts = unknown, Context = never> {
  name: string;
  /** Where no dependency says otherwise, lower ranks are created first and dropped last. */
  rank: number;
  /** What actions with this `type` can do. */
  verbs?: Partial<Record<VerbName, Verb<Context>>>;

  /** Whether dropping the object destroys data. */
  holdsData?(object: SchemaObject<Spec, Facts>): boolean;
  /** Whether changing it destroys data. Default: if it held data and then holds none. */
  losesData?(before: SchemaObject<Spec, Facts>, after: SchemaObject<Spec, Facts>): boolean;
  /** Never dropped just to make way for a change to something that it depends on. */
  isPermanent?(object: SchemaObject<Spec, Facts>): boolean;
  /** The database carries it through the type change of a column by itself. */
  survivesTypeChange?(object: SchemaObject<Spec, Facts>, gently: boolean): boolean;

  /** Default: a `create` action with the object's spec. `parts` are the inline ones to write with it. */
  create?(object: SchemaObject<Spec, Facts>, parts: SchemaObject[], plan: Plan): Action | Change[];
  /** Kinds without `drop` are only ever made, changed and removed through their owner. */
  drop?(object: SchemaObject<Spec, Facts>, plan: Plan): Action;
  /** Undefined if the object must be dropped and created again. */
  alter?(
    before: SchemaObject<Spec, Facts>,
    after: SchemaObject<Spec, Facts>,
    plan: Plan,
  ): Action | Change[] | undefined;
  /** A stand-in with no dependencies, which breaks a cycle. */
  stub?(object: SchemaObject<Spec, Facts>): SchemaObject<Spec, Facts>;

  /** If one object goes and one comes with the same signature, that is a rename. */
  signature?(object: SchemaObject<Spec, Facts>, parts: SchemaObject[]): unknown;
  rename?(before: SchemaObject<Spec, Facts>, after: SchemaObject<Spec, Facts>): Action;
  members?(object: SchemaObject<Spec, Facts>, parts: SchemaObject[]): Member[];
  renameMember?(object: SchemaObject<Spec, Facts>, from: string, to: string): Action | Action[];

  /** The spec as it is compared, if some differences in it mean nothing. */
  comparable?(spec: Spec): unknown;
  /** A few words for summaries, such as a column's type. */
  describe?(object: SchemaObject<Spec, Facts>): string;
}

export type Kinds<Context = never> = ReadonlyMap<string, Kind<object, unknown, Context>>;

export function kindOf(kinds: Kinds, object: SchemaObject): Kind {
  const kind = kinds.get(object.kind);
  if (!kind) throw new TypeError(`No kind is registered for ${object.key}.`);
  return kind;
}

/** Narrows an object to a kind's spec and facts. */
export function isKind<Spec, Facts>(
  object: SchemaObject<unknown> | undefined,
  kind: Kind<Spec, Facts>,
): object is SchemaObject<Spec & object, Facts> {
  return object?.kind === kind.name;
}

export function ofKind<Spec, Facts>(objects: Iterable<SchemaObject>, kind: Kind<Spec, Facts>) {
  const found: SchemaObject<Spec & object, Facts>[] = [];
  for (const object of objects) if (isKind(object, kind)) found.push(object);
  return found;
}

/** The objects of a kind that both schemas have. */
export function pairsOf<Spec, Facts>(plan: Plan, kind: Kind<Spec, Facts>) {
  return ofKind(plan.current.values(), kind).flatMap((before) => {
    const after = plan.target.get(before.key);
    return isKind(after, kind) ? [{ before, after }] : [];
  });
}
