import { toList } from '../../../core/values.ts';
import { type Action, alter, create, drop, rename } from '../model/actions.ts';
import { equal, without } from '../model/compare.ts';
import type { OnlinePlan, Phase } from '../model/dialect.ts';
import { isKind, ofKind, type Plan, pairsOf } from '../model/kind.ts';
import { compact, type Key, nameOf, partKey, type SchemaObject, sibling } from '../model/objects.ts';
import { quoteName } from '../sql/compose.ts';
import { conversionRisk } from './conversion.ts';
import { partReference, referenceTo } from './kind.ts';
import { alterColumn, type ColumnObject, columnKind } from './kinds/column.ts';
import { constraintKind } from './kinds/constraint.ts';
import { type IndexSpec, indexKind } from './kinds/indexes.ts';
import { tableKind } from './kinds/table.ts';
import { tableSettingsKind } from './kinds/table-settings.ts';
import { withSuffix } from './names.ts';

type Objects = Map<Key, SchemaObject>;

/** An index to build concurrently: the target's own, or the one under its key. */
interface Build {
  object: SchemaObject;
  index: IndexSpec;
}

/**
 * Splits a change into phases of which none keeps writers out for long. The first makes all that is quick, and
 * leaves an old index or key standing until its successor is built, so that nothing goes unenforced meanwhile.
 */
export function planOnline(plan: Plan): OnlinePlan {
  const { eligible, warnings } = tablesInUse(plan);
  const changed = [...plan.target.values()].filter(
    ({ key, spec, owner, follows }) =>
      eligible.has(owner ?? '') && !follows && !equal(plan.current.get(key)?.spec, spec),
  );
  const builds = changed.flatMap((object) => buildFor(object, plan) ?? []);
  const tightened = ofKind(changed, columnKind).filter((column) => becomesNotNull(column, plan));
  const notNullRows = [...plan.target.values()].filter(({ follows }) =>
    tightened.some(({ key }) => key === follows),
  );
  const waiting = withDependants(plan.target, [...builds.map(({ object }) => object), ...notNullRows]);
  const leaving = ofKind(plan.current.values(), indexKind).filter(
    (index) => eligible.has(index.owner ?? '') && canLinger(index, plan),
  );

  const last: Objects = new Map([...plan.target, ...leaving.map((index) => [index.key, index] as const)]);
  const first: Objects = new Map([...last].filter(([key]) => !waiting.has(key)));
  const lingering = keepOldVersions(first, waiting, builds, plan);
  holdBackSettings(first, waiting, plan);
  const early = markNotValid(
    first,
    changed.filter(({ key }) => !waiting.has(key)),
  );
  const late = markNotValid(
    last,
    [...waiting]
      .flatMap((key) => plan.target.get(key) ?? [])
      .filter(({ owner }) => !isPartitioned(owner, plan)),
  );
  const helpers = tightened.map((column) => addHelperCheck(first, column));

  const taken = new Set([...first.values()].flatMap(({ claims }) => claims ?? []));
  const nameWhileBuilding = ({ object, index }: Build) =>
    object.claims?.some((claim) => taken.has(claim)) ? withSuffix(index.name, '__new') : index.name;
  const interim = builds.map((build) => ({ ...build.index, name: nameWhileBuilding(build) }));
  const finish = builds.flatMap((build) => adoptIndex(build, nameWhileBuilding(build)));
  const phases: Phase[] = [
    { title: 'prepare', moves: [() => first] },
    { title: 'build indexes', moves: [interim.map(createConcurrently)], down: interim.map(dropConcurrently) },
    { title: 'validate', moves: [[...early, ...helpers].map(validate)] },
    {
      title: 'switch over',
      moves: [
        tightened.map(({ spec }) => alterColumn(spec, { not_null: true })),
        (current) => new Map([...current].filter(([key]) => !lingering.has(key))),
        finish,
        () => last,
      ],
    },
    { title: 'validate keys', moves: [late.map(validate)] },
    {
      title: 'drop indexes',
      moves: [leaving.map(({ spec }) => dropConcurrently(spec))],
      down: leaving.map(({ spec }) => createConcurrently(spec)),
    },
  ];
  return { phases, warnings };
}

/** The tables that hold rows and can be changed concurrently. */
function tablesInUse(plan: Plan): { eligible: Set<Key>; warnings: string[] } {
  const parents = new Set(
    [...ofKind(plan.current.values(), tableKind), ...ofKind(plan.target.values(), tableKind)].flatMap(
      ({ facts }) => facts.parents,
    ),
  );
  const retyped = new Set(
    pairsOf(plan, columnKind)
      .filter(
        ({ before, after }) =>
          before.spec.type !== after.spec.type && conversionRewrites(before.spec.type, after.spec.type),
      )
      .map(({ after }) => after.owner),
  );
  const gainsRules = new Set(
    [...plan.target.values()]
      .filter(
        ({ kind, key, follows }) =>
          ['index', 'constraint'].includes(kind) && !follows && !plan.current.has(key),
      )
      .map(({ owner }) => owner),
  );
  const eligible = new Set<Key>();
  const warnings: string[] = [];
  for (const { before, after } of pairsOf(plan, tableKind)) {
    const isParent = parents.has(after.key) || before.spec.partition_by || after.spec.partition_by;
    if (retyped.has(after.key))
      warnings.push(`A column of ${nameOf(after)} changes its type, which cannot be done online.`);
    else if (!isParent) eligible.add(after.key);
    else if (gainsRules.has(after.key))
      warnings.push(`${nameOf(after)} has child tables, so its indexes and constraints are not made online.`);
  }
  return { eligible, warnings };
}

/** A longer varchar, or text, is only a new label on the same bytes. */
function conversionRewrites(from: string, to: string): boolean {
  return !(
    /^(varchar|text)/.test(from) &&
    /^(varchar|text)/.test(to) &&
    conversionRisk(from, to) === undefined
  );
}

function isPartitioned(table: Key | undefined, plan: Plan): boolean {
  return 'partition_by' in (plan.target.get(table ?? '')?.spec ?? {});
}

function buildFor(object: SchemaObject, plan: Plan): Build | undefined {
  if (isKind(object, indexKind)) {
    const before = plan.current.get(object.key);
    const isTuned = isKind(before, indexKind) && indexKind.alter?.(before, object, plan);
    return isTuned ? undefined : { object, index: object.spec };
  }
  if (
    !isKind(object, constraintKind) ||
    !['PRIMARY KEY', 'UNIQUE'].includes(object.spec.type) ||
    object.spec.temporal
  )
    return undefined;
  const { column, include, nulls_not_distinct, options, tablespace } = object.spec;
  const index = compact({
    ...partReference(object.spec),
    columns: toList(column),
    unique: true,
    include,
    nulls_not_distinct,
    options,
    tablespace,
  });
  return { object, index };
}

function becomesNotNull(column: ColumnObject, plan: Plan): boolean {
  const before = plan.current.get(column.key);
  // An identity cannot wait for its column's NOT NULL.
  return (
    isKind(before, columnKind) &&
    !before.spec.not_null &&
    Boolean(column.spec.not_null) &&
    !plan.target.has(sibling(column.key, 'identity'))
  );
}

function withDependants(objects: Plan['target'], roots: SchemaObject[]): Set<Key> {
  const keys = new Set(roots.map(({ key }) => key));
  for (let size = -1; size !== keys.size; ) {
    size = keys.size;
    for (const { key, dependsOn, owner = '' } of objects.values()) {
      if (keys.has(owner) || dependsOn.some((other) => keys.has(other))) keys.add(key);
    }
  }
  return keys;
}

/** Whether all that an old object rests on stays, at least in a form that it can live with. */
function canStand(object: SchemaObject, objects: Plan['target'], plan: Plan): boolean {
  return object.dependsOn.every((key) => {
    const [before, after] = [plan.current.get(key), objects.get(key)];
    const isStable = ['table', 'column'].includes(after?.kind ?? '') || equal(before?.spec, after?.spec);
    return isStable && (after !== undefined || before === undefined);
  });
}

/** An index that only goes can wait until the end, and then go concurrently. */
function canLinger(index: SchemaObject<IndexSpec>, plan: Plan): boolean {
  const isNameWanted = [...plan.target.values()].some(({ claims }) =>
    claims?.some((claim) => index.claims?.includes(claim)),
  );
  const isNeeded = [...plan.current.values()].some(({ dependsOn }) => dependsOn.includes(index.key));
  return (
    !isNameWanted && !isNeeded && !index.follows && !index.spec.unique && canStand(index, plan.target, plan)
  );
}

/** Keeps the present version of what waits for an index, and the keys that go from tables which get new ones. */
function keepOldVersions(first: Objects, waiting: Set<Key>, builds: Build[], plan: Plan): Set<Key> {
  const rebuilt = new Set(builds.map(({ object }) => object.owner));
  const isKey = ({ kind, claims, spec }: SchemaObject) =>
    (kind === 'constraint' && claims !== undefined) || (kind === 'index' && 'unique' in spec);
  const candidates = [...plan.current.values()].filter(
    (object) =>
      !object.follows &&
      (waiting.has(object.key) ||
        (isKey(object) && rebuilt.has(object.owner) && !plan.target.has(object.key))),
  );
  const kept = new Set<Key>();
  for (let size = -1; size !== kept.size; ) {
    size = kept.size;
    for (const object of candidates) {
      if (!canStand(object, first, plan) || (object.owner && !first.has(object.owner))) continue;
      first.set(object.key, object);
      kept.add(object.key);
    }
  }
  return kept;
}

/** A setting that names an index must wait for it. Row security must not. */
function holdBackSettings(first: Objects, waiting: Set<Key>, plan: Plan): void {
  const tables = new Set([...waiting].map((key) => plan.target.get(key)?.owner));
  for (const settings of ofKind(first.values(), tableSettingsKind).filter(({ owner }) => tables.has(owner))) {
    const before = plan.current.get(settings.key);
    const { replica_identity, cluster } = isKind(before, tableSettingsKind)
      ? before.spec
      : ({} as typeof settings.spec);
    const spec = compact({ ...settings.spec, replica_identity, cluster });
    if (equal(spec, referenceTo(spec))) first.delete(settings.key);
    else first.set(settings.key, { ...settings, spec });
  }
}

/** Makes the checks and foreign keys among `objects` NOT VALID in `schema`, and returns those to validate. */
function markNotValid(schema: Objects, objects: SchemaObject[]) {
  const checked = ofKind(objects, constraintKind).filter(
    ({ spec }) => ['CHECK', 'FOREIGN KEY'].includes(spec.type) && !spec.not_valid && !spec.not_enforced,
  );
  for (const object of checked)
    schema.set(object.key, { ...object, spec: { ...object.spec, not_valid: true } });
  return checked.map(({ spec }) => partReference(spec));
}

/** With a validated check that says the same, SET NOT NULL needs no scan. */
function addHelperCheck(schema: Objects, column: ColumnObject) {
  const owner = column.owner ?? '';
  const reference = partReference({
    ...column.spec,
    name: withSuffix(`${column.spec.table}_${column.spec.name}`, '_is_filled'),
  });
  const key = partKey('constraint', owner, reference.name);
  const spec = {
    ...reference,
    type: 'CHECK',
    check: `${quoteName(column.spec.name)} IS NOT NULL`,
    not_valid: true,
  };
  schema.set(column.key, { ...column, spec: without(column.spec, 'not_null') });
  schema.set(key, {
    kind: 'constraint',
    key,
    spec,
    facts: {},
    schema: column.schema,
    owner,
    dependsOn: [owner, column.key],
  });
  return reference;
}

function adoptIndex({ object, index }: Build, builtAs: string): Action[] {
  if (isKind(object, constraintKind)) {
    const { type, column, deferrable, initially_deferred } = object.spec;
    return [
      create(
        'constraint',
        compact({
          ...partReference(object.spec),
          type,
          column,
          using_index: builtAs,
          deferrable,
          initially_deferred,
        }),
      ),
    ];
  }
  return builtAs === index.name
    ? []
    : [rename('index', { ...referenceTo({ ...index, name: builtAs }), to: index.name })];
}

const validate = (reference: object) => alter('constraint', { ...reference, validate: true });
const createConcurrently = (index: IndexSpec) => create('index', { ...index, concurrently: true });

function dropConcurrently(index: IndexSpec): Action {
  const reference = { ...referenceTo(index), concurrently: true };
  return drop('index', reference);
}
