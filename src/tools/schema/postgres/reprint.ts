import { equal } from '../model/compare.ts';
import type { SchemaObject } from '../model/objects.ts';
import type { Probe } from './kind.ts';
import { kinds } from './kinds.ts';
import type { Names } from './names.ts';

/**
 * PostgreSQL prints some expressions differently once it has read its own output back, such as `varchar IN (…)`.
 * If two objects differ in nothing but expressions, these probes make the server print both again.
 */
export function probesFor(a: SchemaObject, b: SchemaObject, names: Names): [Probe, Probe] | undefined {
  const probe = kinds.get(a.kind)?.probe;
  const [first, second] = [probe?.(a, names), probe?.(b, names)];
  return first && second && equal(first.rest, second.rest) ? [first, second] : undefined;
}
