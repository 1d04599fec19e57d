import { compareText, toList } from '../../../core/values.ts';
import type { Settings } from '../model/dialect.ts';
import { type Key, keyOf, type SchemaModel, type SchemaObject } from '../model/objects.ts';
import { quoteName } from '../sql/compose.ts';
import { AddressBook, DEPENDENCIES_QUERY, type Dependency } from './dependencies.ts';
import { addressOf, type Catalog, type PostgresKind, type Relation } from './kind.ts';
import { kinds } from './kinds.ts';
import type { Named, Names } from './names.ts';
import {
  CATALOGS_QUERY,
  type InventoryRow,
  inventoryQuery,
  leftoversQuery,
  ODDITIES_QUERY,
  type Unsupported,
} from './unsupported.ts';

export interface Source {
  settings: Settings;
  names: Names;
  serverVersion: number;
  user: string;
  /** Runs queries in one round trip, and gives the rows of each. */
  readAll(queries: string[]): Promise<unknown[][]>;
}

/** Reads the whole schema in three round trips, however large it is. */
export async function introspect(source: Source): Promise<SchemaModel> {
  const { settings, serverVersion } = source;
  const [catalogs] = (await source.readAll([CATALOGS_QUERY])) as [{ name: string }[]];
  const scanned = catalogs
    .map(({ name }) => name)
    .filter((name) => settings.grants || name !== 'pg_default_acl');

  const read = [...kinds.values()].filter((kind) => settings.grants || kind.name !== 'grant');
  const queries = read.map(({ query }) => (typeof query === 'string' ? query : query(serverVersion)));
  const [dependencies, inventory, ...rows] = await source.readAll([
    DEPENDENCIES_QUERY,
    inventoryQuery(scanned),
    ...queries,
  ]);

  const book = new AddressBook(dependencies as Dependency[]);
  const all = new Map<Key, SchemaObject>();
  const catalog = createCatalog(source, book, all);
  read.forEach((kind, index) => {
    for (const object of readKind(kind, rows[index] ?? [], catalog, book)) all.set(object.key, object);
  });
  book.connect(all);

  const leftovers = await source.readAll([leftoversQuery(inventory as InventoryRow[], book), ODDITIES_QUERY]);
  return divide(all, leftovers.flat() as Unsupported[], source);
}

function readKind(kind: PostgresKind, rows: unknown[], catalog: Catalog, book: AddressBook): SchemaObject[] {
  const objects: SchemaObject[] = [];
  for (const row of rows) {
    // The rows are those of the kind's own query.
    for (const found of toList(kind.read(row as never, catalog))) {
      if (found.address && book.isExtensionMember(found.address)) continue;
      const { key, spec, facts, owner, inline, claims, follows, local, late } = found;
      const schema = found.schema ?? catalog.byKey(owner ?? '')?.schema;
      const home =
        kind.name === 'schema' || found.schema === undefined ? undefined : keyOf('schema', found.schema);
      const dependsOn = [...toList(late ? undefined : owner), ...toList(home), ...toList(found.dependsOn)];
      const object = {
        kind: kind.name,
        key,
        spec,
        facts,
        schema,
        dependsOn,
        owner,
        inline,
        claims,
        follows,
        local,
        late,
      };
      book.add(object, found);
      objects.push(object);
    }
  }
  // Comments and grants come in the order of oids, which differs from database to database.
  if (!objects.every(({ late }) => late)) return objects;
  const { sortKey = ({ key }) => key } = kind;
  return objects.sort((a, b) => compareText(sortKey(a), sortKey(b)));
}

function createCatalog(
  { names, serverVersion, user }: Source,
  book: AddressBook,
  all: Map<Key, SchemaObject>,
): Catalog {
  const relations = new Map<string, Relation | undefined>();
  const named = (schema: string, name: string) =>
    schema === names.defaultSchema && !name.includes('.') ? { name } : { schema, name };

  function relationAt(oid: string): Relation | undefined {
    const object = book.at(addressOf('pg_class', oid));
    if (!object?.schema) return undefined;
    const { name } = object.spec as Named;
    const { schema } = named(object.schema, name);
    return { object, schema: object.schema, name, on: schema ? { schema, table: name } : { table: name } };
  }

  return {
    version: serverVersion,
    user,
    named,
    key: (kind, schema, ...path) => keyOf(kind, schema === names.defaultSchema ? undefined : schema, ...path),
    at: (address) => book.at(address),
    byKey: (key) => all.get(key),
    containing: (address) => book.containing(address),
    sqlNameOf: (object) => kinds.get(object.kind)?.sqlName ?? '',
    relation(oid) {
      if (!relations.has(oid)) relations.set(oid, relationAt(oid));
      return relations.get(oid);
    },
  };
}

/** Leaves out what is hz's own, and sets apart the schemas that it does not manage. */
function divide(
  all: Map<Key, SchemaObject>,
  leftovers: Unsupported[],
  { settings, names }: Source,
): SchemaModel {
  const isManaged = (schema: string) => settings.schemas.length === 0 || settings.schemas.includes(schema);
  const ledger = names.split({ name: settings.table });
  const own = new Set<Key>();
  function isOwn({ key, kind, schema, spec, owner }: SchemaObject): boolean {
    if (schema === '_hz' || own.has(key)) return true;
    const parent = owner === undefined ? undefined : all.get(owner);
    if (parent) return isOwn(parent);
    const { name } = spec as Named;
    return (
      kind === 'table' && (name.startsWith('_hz_') || (schema === ledger.schema && name === ledger.name))
    );
  }

  const objects = new Map<Key, SchemaObject>();
  const outside = new Map<Key, SchemaObject>();
  for (const object of all.values()) {
    if (isOwn(object)) own.add(object.key);
    else (isManaged(object.schema ?? '') ? objects : outside).set(object.key, object);
  }

  const inSchemas = (list: string[], schema: string) =>
    list.some((name) => [name, quoteName(name)].includes(schema));
  const isRelevant = ({ schema }: Unsupported) =>
    schema === null ||
    (schema !== '_hz' && (settings.schemas.length === 0 || inSchemas(settings.schemas, schema)));
  return {
    objects,
    outside,
    unsupported: leftovers
      .filter(isRelevant)
      .map(({ description }) => description)
      .sort(),
  };
}
