import type { Action } from '../../model/actions.ts';
import { isInherited, sameSpec } from '../../model/compare.ts';
import type { Round } from '../../model/dialect.ts';
import { isKind, type Plan, pairsOf } from '../../model/kind.ts';
import { type Key, keyOf, partKey, type SchemaObject } from '../../model/objects.ts';
import { relationName, typeName } from '../kind.ts';
import { columnKind } from '../kinds/column.ts';
import { identityKind } from '../kinds/column-default.ts';
import { constraintKind } from '../kinds/constraint.ts';
import { cannotBeChecked } from '../kinds/domain.ts';
import { type Table, tableKind } from '../kinds/table.ts';
import { kinds } from '../kinds.ts';
import { type Named, withSuffix } from '../names.ts';
import { detach, partitionsByParent, tableAt, unforceRowSecurity, withPartitions } from './families.ts';

// What holds data or is used by columns cannot be dropped and made again. It moves aside under a temporary name;
// the next rounds then see an old object and a new one, and convert or copy from the one to the other.

function ownName(object: SchemaObject): Named {
  return isKind(object, identityKind) ? object.facts.sequence : (object.spec as Named);
}

/** A name like `orders__old` that nothing has on either side. */
export function temporaryName(object: SchemaObject, plan: Plan, purpose = 'old'): string {
  const claimed = new Set(
    [...plan.current.values(), ...plan.target.values()].flatMap(({ claims }) => claims ?? []),
  );
  for (let attempt = 1; ; attempt++) {
    const name = withSuffix(ownName(object).name, `__${purpose}${attempt > 1 ? attempt : ''}`);
    const schema = object.schema ?? '';
    if (!claimed.has(relationName(schema, name)) && !claimed.has(typeName(schema, name))) return name;
  }
}

function retire(object: SchemaObject, round: Round): Action[] {
  const name = temporaryName(object, round);
  const isInDefaultSchema = object.key === keyOf(object.kind, ownName(object).name);
  round.retired.set(keyOf(object.kind, isInDefaultSchema ? undefined : object.schema, name), object.key);
  return kinds.get(object.kind)?.retire?.(object, name) ?? [];
}

/** The tables whose rows have yet to reach their replacements. Those of a partition go with its parent's. */
export function retiredTables({ retired, current, target }: Round): { old: Table; replacement: Table }[] {
  return [...retired].flatMap(([oldKey, newKey]) => {
    const [old, replacement] = [tableAt(oldKey, current), tableAt(newKey, target)];
    return old && replacement && !old.spec.partition_of && !current.has(newKey) ? { old, replacement } : [];
  });
}

export function retireObjects(round: Round): Action[] {
  const namesOf = ({ claims = [] }: SchemaObject) =>
    claims.filter((claim) => /^(relation|type) name /.test(claim));
  const wantedNames = new Set([...round.target.values()].flatMap(namesOf));
  const isInTheWay = (object: SchemaObject) => {
    const kind = kinds.get(object.kind);
    if (!kind?.retire || object.kind === 'table') return false;
    const after = round.target.get(object.key);
    if (!after) return namesOf(object).some((name) => wantedNames.has(name));
    if (cannotBeChecked(object, after, round)) return true;
    return !sameSpec(kinds, object, after) && kind.alter?.(object, after, round) === undefined;
  };
  const blocking = [...round.current.values()].filter(isInTheWay);
  return blocking.length > 0 ? blocking.flatMap((object) => retire(object, round)) : retireTable(round);
}

/** Neither the manner of partitioning nor the type of a key's column can be altered. */
function mustBeRebuilt({ before, after }: { before: Table; after: Table }, plan: Plan): boolean {
  if (before.spec.partition_by !== after.spec.partition_by) return true;
  return before.facts.keyColumns.some((name) => {
    const key = partKey('column', before.key, name);
    const [old, wanted] = [plan.current.get(key), plan.target.get(key)];
    if (!isKind(old, columnKind) || !isKind(wanted, columnKind)) return false;
    return old.spec.type !== wanted.spec.type || old.spec.collation !== wanted.spec.collation;
  });
}

/** The child tables that declare a column or a check which they should only inherit. No ALTER can say so. */
function tooIndependent(plan: Plan): Set<Key | undefined> {
  const parts = [...plan.target.values()].filter((after) => {
    const before = plan.current.get(after.key);
    const isColumnOrCheck =
      after.kind === 'column' || (isKind(after, constraintKind) && after.spec.type === 'CHECK');
    return isColumnOrCheck && isInherited(after) && before && !isInherited(before);
  });
  return new Set(
    parts.filter(({ owner }) => tableAt(owner, plan.target)?.spec.inherits).map(({ owner }) => owner),
  );
}

function retireTable(round: Round): Action[] {
  const children = tooIndependent(round);
  const doomed = pairsOf(round, tableKind).filter(
    (pair) => children.has(pair.before.key) || mustBeRebuilt(pair, round),
  );
  const keys = new Set(doomed.map(({ before }) => before.key));
  const hasDoomedAncestor = (table: Table): boolean => {
    const parent = tableAt(table.facts.parents[0], round.current);
    return parent !== undefined && (keys.has(parent.key) || hasDoomedAncestor(parent));
  };
  const root = doomed.map(({ before }) => before).find((table) => !hasDoomedAncestor(table));
  if (!root) return [];

  const parent = root.spec.partition_of && tableAt(root.facts.parents[0], round.current);
  const family = withPartitions(root, partitionsByParent(round.current));
  return [
    ...(parent ? [detach(root, parent)] : []),
    ...unforceRowSecurity(root, round),
    ...family.filter(({ key }) => round.target.has(key)).flatMap((table) => retire(table, round)),
  ];
}
