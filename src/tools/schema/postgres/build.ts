import { append } from '../../../core/values.ts';
import type { Action } from '../model/actions.ts';
import { isKind } from '../model/kind.ts';
import { indexByKey, type Key, type SchemaModel, type SchemaObject, sibling } from '../model/objects.ts';
import { planStructure } from '../plan/structure.ts';
import { columnKind } from './kinds/column.ts';
import { kinds } from './kinds.ts';
import { refreshStage } from './stages/refresh.ts';

/** What every new database has. */
function comesByItself({ key, spec }: SchemaObject): boolean {
  if (key === 'comment on schema public') return 'text' in spec && spec.text === 'standard public schema';
  if (key === 'grant on schema public to PUBLIC') return true;
  return key === 'schema public';
}

/** Plans a whole schema without a database to look at between the rounds, by foreseeing what each gives. */
export function build({ objects }: SchemaModel): Action[] {
  const target = withOwnPartitionIndexes(objects);
  let current: ReadonlyMap<Key, SchemaObject> = indexByKey([...target.values()].filter(comesByItself));
  const done: Action[] = [];
  for (;;) {
    const { actions, reached } = planStructure(kinds, { current, target });
    if (actions.length === 0) break;
    for (const action of actions) done.push(action);
    current = indexByKey([...reached.values()].flatMap((object) => asFirstMade(object, reached)));
  }
  const { actions } = planStructure(kinds, { current, target }, { late: true });
  return [...done, ...actions, ...refreshStage({ current, target, initial: new Map(), done })];
}

/** A partition's indexes keep their names if they stand before the parent's, which then adopts them. */
function withOwnPartitionIndexes(objects: SchemaModel['objects']): Map<Key, SchemaObject> {
  const result = new Map(objects);
  const heirs = new Map<Key, Key[]>();
  for (const object of objects.values()) {
    const hasIndex = object.kind === 'index' || (object.kind === 'constraint' && object.claims);
    if (!object.follows || !hasIndex) continue;
    append(heirs, object.follows, object.key);
    result.set(object.key, {
      ...object,
      follows: undefined,
      dependsOn: object.dependsOn.filter((key) => key !== object.follows),
    });
  }
  for (const [key, keys] of heirs) {
    const parent = result.get(key);
    if (parent) result.set(key, { ...parent, dependsOn: [...parent.dependsOn, ...keys] });
  }
  return result;
}

/** A child's column starts as its parent's, and of the late objects only those that come by themselves stand. */
function asFirstMade(object: SchemaObject, objects: SchemaModel['objects']): SchemaObject[] {
  if (object.late) return object.follows || comesByItself(object) ? [object] : [];
  const parent = objects.get(object.follows ?? '');
  if (!isKind(object, columnKind) || !isKind(parent, columnKind) || object.local) return [object];
  const { schema, table } = object.spec;
  const column = {
    ...object,
    spec: { ...parent.spec, statistics: undefined, options: undefined, schema, table },
  };
  const [key, inherited] = [sibling(object.key, 'default'), objects.get(sibling(parent.key, 'default'))];
  if (!inherited || objects.has(key)) return [column];
  return [
    column,
    { ...inherited, key, owner: object.key, late: true, spec: { ...inherited.spec, schema, table } },
  ];
}
