import { canonicalJson } from '../../../core/values.ts';
import { type Kinds, kindOf } from './kind.ts';
import type { Key, SchemaObject } from './objects.ts';

export function equal(a: unknown, b: unknown): boolean {
  // Specs are built in a fixed order, so the quick comparison nearly always decides.
  return a === b || JSON.stringify(a) === JSON.stringify(b) || canonicalJson(a) === canonicalJson(b);
}

export function sameSpec(kinds: Kinds, a: SchemaObject, b: SchemaObject): boolean {
  if (equal(a.spec, b.spec)) return true;
  const { comparable } = kindOf(kinds, a);
  return comparable !== undefined && equal(comparable(a.spec), comparable(b.spec));
}

/** It exists only because its parent table has it. */
export function isInherited(object: SchemaObject): boolean {
  return object.follows !== undefined && !object.local && !object.late;
}

export interface Difference {
  key: Key;
  before: SchemaObject | undefined;
  after: SchemaObject | undefined;
}

/** Every way in which two schemas differ. It shares nothing with the planner, whose work it judges. */
export function compareSchemas(
  kinds: Kinds,
  current: ReadonlyMap<Key, SchemaObject>,
  target: ReadonlyMap<Key, SchemaObject>,
): Difference[] {
  const differences: Difference[] = [];
  for (const [key, before] of current) {
    const after = target.get(key);
    const same = after && sameSpec(kinds, before, after) && isInherited(before) === isInherited(after);
    if (!same) differences.push({ key, before, after });
  }
  for (const [key, after] of target) {
    if (!current.has(key)) differences.push({ key, before: undefined, after });
  }
  return differences;
}

export function without<T extends object, Field extends keyof T>(
  spec: T,
  ...fields: Field[]
): Omit<T, Field> {
  const entries = Object.entries(spec).filter(([field]) => !fields.includes(field as Field));
  return Object.fromEntries(entries) as Omit<T, Field>;
}

/** The new values of those `fields` that differ; null for one that is gone. */
export function changedFields<T extends object, Field extends keyof T>(before: T, after: T, fields: Field[]) {
  const changed: { [Name in Field]?: NonNullable<T[Name]> | null } = {};
  for (const field of fields) {
    if (!equal(before[field], after[field])) changed[field] = after[field] ?? null;
  }
  return changed;
}
