import type { SchemaObject } from '../model/objects.ts';
import { type Address, addressOf, type Found, USER_OID } from './kind.ts';

const address = (catalog: string, oid: string, column: string) =>
  `${catalog}::regclass::text || '/' || ${oid} || CASE WHEN ${column} > 0 THEN '/' || ${column} ELSE '' END`;

/**
 * The edges between users' objects. Schemas are left out, as each object knows its own; so are the triggers
 * behind foreign keys, of which there are four a key.
 */
export const DEPENDENCIES_QUERY = `
  SELECT ${address('d.classid', 'd.objid', 'd.objsubid')} AS "from",
    ${address('d.refclassid', 'd.refobjid', 'd.refobjsubid')} AS "to", d.deptype AS type
  FROM pg_depend d
  WHERE d.objid >= ${USER_OID} AND d.refobjid >= ${USER_OID} AND d.deptype IN ('n', 'a', 'i', 'e')
    AND (d.refclassid <> 'pg_namespace'::regclass OR d.deptype = 'e')
    AND NOT (d.classid = 'pg_trigger'::regclass AND d.deptype = 'i')
  UNION ALL -- Before PostgreSQL 15, a generated column's expression is not marked as a part of the column.
  SELECT 'pg_attrdef/' || f.oid, 'pg_class/' || f.adrelid || '/' || f.adnum, 'i'
  FROM pg_attrdef f JOIN pg_attribute a ON (a.attrelid, a.attnum) = (f.adrelid, f.adnum) WHERE a.attgenerated <> ''`;

export interface Dependency {
  from: Address;
  to: Address;
  /** Normal, automatic, internal part of, or member of an extension. */
  type: 'n' | 'a' | 'i' | 'e';
}

/** Finds objects by their addresses, and connects them as pg_depend says. */
export class AddressBook {
  readonly #objects = new Map<Address, SchemaObject>();
  readonly #handovers = new Map<SchemaObject, NonNullable<Found<object, unknown>['handsOver']>>();
  readonly #containers = new Map<Address, Address>();
  readonly #extensionMembers = new Set<Address>();
  readonly #dependencies: readonly Dependency[];

  constructor(dependencies: readonly Dependency[]) {
    this.#dependencies = dependencies;
    for (const { from, to, type } of dependencies) {
      if (type === 'e') this.#extensionMembers.add(from);
      if (type === 'e' || (type === 'i' && !this.#extensionMembers.has(from))) this.#containers.set(from, to);
    }
  }

  isExtensionMember(address: Address): boolean {
    return this.#extensionMembers.has(address);
  }

  add(object: SchemaObject, { address, handsOver }: Found<object, unknown>): void {
    if (address) this.#objects.set(address, object);
    if (handsOver) this.#handovers.set(object, handsOver);
  }

  at(address: Address): SchemaObject | undefined {
    return this.#objects.get(address);
  }

  containing(start: Address): SchemaObject | undefined {
    let address: Address | undefined = start;
    while (address !== undefined && !this.#objects.has(address)) {
      const [catalog = '', oid = '', column]: string[] = address.split('/');
      address = column ? addressOf(catalog, oid) : this.#containers.get(address);
    }
    return address === undefined ? undefined : this.#objects.get(address);
  }

  /** Fills in `dependsOn`. */
  connect(byKey: ReadonlyMap<string, SchemaObject>): void {
    for (const dependency of this.#dependencies) {
      if (dependency.type === 'i' || dependency.type === 'e') continue;
      const [from, to] = [this.containing(dependency.from), this.containing(dependency.to)];
      if (!from || !to || from === to) continue;
      // Members of an extension depend on each other's tables, which says nothing about users' objects.
      if (from.kind === 'extension' && to.kind !== 'extension') continue;
      const handover = this.#handovers.get(from);
      const dependant = handover?.kinds.includes(to.kind) ? byKey.get(handover.to) : from;
      if (dependant && !dependant.dependsOn.includes(to.key)) dependant.dependsOn.push(to.key);
    }
  }

  /** The things that go by themselves when another thing of the set goes: a foreign table's defaults, say. */
  partsWithin(addresses: ReadonlySet<Address>): Set<Address> {
    const whole = (address: Address) => address.split('/', 2).join('/');
    const inside = this.#dependencies.filter(({ to, type }) => type === 'a' && addresses.has(whole(to)));
    return new Set(inside.map(({ from }) => from));
  }
}
