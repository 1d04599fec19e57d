import { groupBy } from '../../../core/values.ts';

/** Names an object among all others, and reads well: `table users`, `column shop.orders.id`. */
export type Key = string;

/** One thing in a schema, as a migration file would describe it, and how it hangs together with the rest. */
export interface SchemaObject<Spec = object, Facts = unknown> {
  kind: string;
  key: Key;
  /** All that counts when two schemas are compared. */
  spec: Spec;
  /** What planning needs to know besides. Never compared. */
  facts: Facts;
  /** The PostgreSQL schema that it lives in. */
  schema?: string;
  dependsOn: Key[];
  /** The object that takes this one along when it is dropped. */
  owner?: Key | undefined;
  /** Written as a part of its owner when both are new. */
  inline?: boolean;
  /** Names that it occupies besides its key, such as one that tables and indexes compete for. */
  claims?: string[] | undefined;
  /** The parent table's object that the database copies this one from, and changes it with. */
  follows?: Key | undefined;
  /** It follows a parent, but was declared in the child as well. */
  local?: boolean;
  /** Set after everything else stands, since rebuilding loses it. */
  late?: boolean;
}

export interface SchemaModel {
  objects: ReadonlyMap<Key, SchemaObject>;
  /** Objects in schemas that hz does not manage. */
  outside: ReadonlyMap<Key, SchemaObject>;
  /** Descriptions of what the database holds and hz cannot represent. */
  unsupported: readonly string[];
}

export function indexByKey(objects: Iterable<SchemaObject>): Map<Key, SchemaObject> {
  return new Map(Array.from(objects, (object) => [object.key, object]));
}

/** The objects that each key owns. */
export function partsByOwner(objects: ReadonlyMap<Key, SchemaObject>): Map<Key | undefined, SchemaObject[]> {
  return groupBy(objects.values(), ({ owner }) => owner);
}

/** Joins the parts of a name, quoting those that would otherwise be ambiguous. */
export function pathOf(...parts: (string | undefined)[]): string {
  const named = parts.filter((part) => part !== undefined);
  return named.map((part) => (/^[\p{L}\p{N}_$]+$/u.test(part) ? part : JSON.stringify(part))).join('.');
}

export function keyOf(kind: string, ...path: (string | undefined)[]): Key {
  return `${kind} ${pathOf(...path)}`;
}

/** The key of another kind of object with the same name: a column's default, say. */
export function sibling(key: Key, kind: string): Key {
  return kind + key.slice(key.indexOf(' '));
}

/** The key of a table's column, constraint or trigger. */
export function partKey(kind: string, table: Key, name: string): Key {
  return `${sibling(table, kind)}.${pathOf(name)}`;
}

/** The key without its kind. */
export function nameOf(object: SchemaObject): string {
  return object.key.slice(object.kind.length + 1);
}

type Present<T> = { [Field in keyof T]: Exclude<T[Field], null | false | undefined> | Absent<T[Field]> };
type Absent<Value> = [Extract<Value, null | false | undefined>] extends [never] ? never : undefined;

/** Leaves out the fields that are null, false or undefined, so that files show only what matters. */
export function compact<const T extends object>(fields: T): Present<T> {
  const kept: Record<string, unknown> = {};
  for (const name in fields) {
    const value: unknown = fields[name];
    if (value !== null && value !== false && value !== undefined) kept[name] = value;
  }
  return kept as Present<T>;
}

/** The value, unless it is the one that goes without saying. */
export function unless<T, const Usual extends T>(value: T, usual: Usual): Exclude<T, Usual> | undefined {
  return value === usual ? undefined : (value as Exclude<T, Usual>);
}

export function nonEmpty<T>(list: T[] | null | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

/** A list of one is written as its item. */
export function oneOrMany(list: string[]): string | string[] {
  return list.length === 1 && list[0] !== undefined ? list[0] : list;
}
