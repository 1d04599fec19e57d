import { groupBy, toList } from '../../../core/values.ts';
import { nearest } from '../../../core/words.ts';
import type { Action } from '../model/actions.ts';
import type { Round } from '../model/dialect.ts';
import { type Kind, kindOf, type Member, ofKind } from '../model/kind.ts';
import { type Key, nameOf, partsByOwner, type SchemaObject } from '../model/objects.ts';
import { likenessOf, ownName, resemblance } from './resemblance.ts';
import { aside, nextHandover } from './reused-names.ts';
import { planStructure } from './structure.ts';

type Pair = [before: SchemaObject, after: SchemaObject];

interface Scene extends Round {
  currentParts: Map<Key | undefined, SchemaObject[]>;
  targetParts: Map<Key | undefined, SchemaObject[]>;
}

/** The renames of one kind at a time: each changes how the database prints the kinds after it. */
export async function planRenames(round: Round): Promise<Action[]> {
  const scene = {
    ...round,
    currentParts: partsByOwner(round.current),
    targetParts: partsByOwner(round.target),
  };
  const gone = [...round.current.values()].filter(
    ({ key }) => !round.target.has(key) && !round.retired.has(key),
  );
  const replacements = new Set(round.retired.values());
  const fresh = [...round.target.values()].filter(
    ({ key }) => !round.current.has(key) && !replacements.has(key),
  );
  const holders = new Map(
    [...round.current.values()].flatMap((object) => (object.claims ?? []).map((claim) => [claim, object])),
  );

  const kinds = [...round.kinds.values()];
  // A table is known by its columns, so its own name is settled before theirs.
  for (const kind of kinds.toSorted((a, b) => Number(!a.members) - Number(!b.members) || a.rank - b.rank)) {
    const isOfKind = (object: SchemaObject) => object.kind === kind.name;
    const actions: Action[] = [];
    const pairs =
      handOverTable(scene, kind) ??
      (await matchObjects(scene, kind, gone.filter(isOfKind), fresh.filter(isOfKind)));
    for (const [before, after] of pairs) {
      const rivals = (after.claims ?? [])
        .flatMap((claim) => holders.get(claim) ?? [])
        .filter((rival) => rival !== before);
      // For want of its name, only what holds no data may be dropped and made again instead.
      if (rivals.length > 0 && !kind.holdsData?.(before)) continue;
      for (const rival of new Set(rivals)) actions.push(...evict(round, rival));
      round.judge.record(kind.name, { from: nameOf(before), to: nameOf(after) });
      actions.push(...toList(kind.rename?.(before, after)));
    }
    if (actions.length === 0) actions.push(...(await renameMembers(scene, kind)));
    if (actions.length > 0) return actions;
  }
  return [];
}

/** Drops a view or an index whose name a renamed table takes, with all that hangs on it. */
function evict({ kinds, current }: Round, rival: SchemaObject): Action[] {
  if (kindOf(kinds, rival).isPermanent?.(rival)) return [];
  const target = new Map(current);
  target.delete(rival.key);
  for (let size = 0; size !== target.size; ) {
    size = target.size;
    for (const { key, dependsOn } of target.values()) {
      if (dependsOn.some((other) => current.has(other) && !target.has(other))) target.delete(key);
    }
  }
  return planStructure(kinds, { current, target }).actions;
}

const isTable = (kind: Kind) => kind.name === 'table';

function handOverTable({ judge, current, target }: Scene, kind: Kind): Pair[] | undefined {
  if (!isTable(kind)) return undefined;
  const namesIn = (objects: Scene['current']) => new Set(ofKind(objects.values(), kind).map(nameOf));
  const step = nextHandover(judge, undefined, namesIn(current), namesIn(target));
  const before = step && current.get(`table ${step.from}`);
  if (!before) return undefined;
  const spec = { ...before.spec, name: aside(String(ownName(before))) };
  const after = step.to === undefined ? undefined : target.get(`table ${step.to}`);
  return [[before, after ?? { ...before, key: aside(before.key), claims: [], spec }]];
}

async function matchObjects(
  scene: Scene,
  kind: Kind,
  gone: SchemaObject[],
  fresh: SchemaObject[],
): Promise<Pair[]> {
  if (!kind.rename || gone.length === 0 || fresh.length === 0) return [];
  const byName = new Map(fresh.map((object) => [nameOf(object), object]));
  const requested = gone.flatMap((before): Pair[] => {
    const after = byName.get(scene.judge.requested(undefined, nameOf(before)) ?? '');
    return after ? [[before, after]] : [];
  });
  if (requested.length > 0) return requested;

  const signed = (objects: SchemaObject[], parts: Scene['currentParts']) =>
    groupBy(objects, (object) => JSON.stringify(kind.signature?.(object, parts.get(object.key) ?? [])));
  const candidates = signed(fresh, scene.targetParts);
  const pairs: Pair[] = [];
  for (const [signature, befores] of signed(gone, scene.currentParts)) {
    const afters = signature === undefined ? undefined : candidates.get(signature);
    if (afters) pairs.push(...(await pairUp(scene, kind, befores, afters)));
  }
  if (pairs.length > 0) return pairs;
  if (isTable(kind)) return matchChangedTables(scene, gone, fresh);
  if (kind.name !== 'sequence') return [];
  // With its name and its options changed, nothing is left to know a sequence by, and its position is at stake.
  const hasOwnPosition = (sequence: SchemaObject) => kind.holdsData?.(sequence);
  return firstConfirmed(scene, gone.filter(hasOwnPosition), fresh.filter(hasOwnPosition));
}

async function matchChangedTables(
  scene: Scene,
  gone: SchemaObject[],
  fresh: SchemaObject[],
): Promise<Pair[]> {
  // As they were at first: a partition that hz has emptied and detached looks like any table.
  const initialParts = partsByOwner(scene.initial);
  const olds = gone.map((table) => likenessOf(table, initialParts.get(table.key)));
  const news = fresh.map((table) => likenessOf(table, scene.targetParts.get(table.key)));
  const candidates = olds.flatMap((before) =>
    news.flatMap((after) => {
      const verdict = resemblance(before, after);
      return verdict ? { before: before.table, after: after.table, verdict } : [];
    }),
  );
  // A table that was split in two, or made of two, leaves its traces on both.
  const certain = candidates.filter(({ verdict }) => verdict === 'certain');
  const clear = certain.filter((one) =>
    certain.every((other) => other === one || (other.before !== one.before && other.after !== one.after)),
  );
  if (clear.length > 0) return clear.map(({ before, after }) => [before, after]);
  for (const { before, after } of candidates) {
    if (await scene.judge.confirm({ from: nameOf(before), to: nameOf(after) })) return [[before, after]];
  }
  return [];
}

/** Pairs objects that all look alike, where that is not ambiguous or the user says how. */
async function pairUp(
  scene: Scene,
  kind: Kind,
  befores: SchemaObject[],
  afters: SchemaObject[],
): Promise<Pair[]> {
  const [first] = befores;
  if (first && befores.length === 1 && afters.length === 1) return [[first, afters[0] as SchemaObject]];

  const newcomers = groupBy(afters, ownName);
  const moved = [...groupBy(befores, ownName)].flatMap(([name, olds]): Pair[] => {
    const news = newcomers.get(name) ?? [];
    return olds.length === 1 && news.length === 1 ? [[olds[0], news[0]] as Pair] : [];
  });
  if (moved.length > 0 || !first || !kind.holdsData?.(first)) return moved;
  return firstConfirmed(scene, befores, afters);
}

async function firstConfirmed(
  scene: Scene,
  befores: SchemaObject[],
  afters: SchemaObject[],
): Promise<Pair[]> {
  for (const before of befores) {
    for (const after of afters) {
      if (await scene.judge.confirm({ from: nameOf(before), to: nameOf(after) })) return [[before, after]];
    }
  }
  return [];
}

async function renameMembers(scene: Scene, kind: Kind): Promise<Action[]> {
  const actions: Action[] = [];
  for (const before of kind.members ? scene.current.values() : []) {
    const after = before.kind === kind.name ? scene.target.get(before.key) : undefined;
    if (!after || !kind.members || !kind.renameMember) continue;
    const olds = kind.members(before, scene.currentParts.get(before.key) ?? []);
    const news = kind.members(after, scene.targetParts.get(after.key) ?? []);
    const owner = nameOf(before);
    for (const [from, to] of await matchMembers(scene, owner, olds, news)) {
      scene.judge.record(kind.name, { owner, from, to });
      actions.push(...toList(kind.renameMember(before, from, to)));
      // It was made again from its old definition, which a second rename would also start from.
      if (before.kind === 'virtual_table') break;
    }
  }
  return actions;
}

async function matchMembers({ judge }: Scene, owner: string, olds: Member[], news: Member[]) {
  const namesOf = (members: Member[]) => new Set(members.map(({ name }) => name));
  const handover = nextHandover(judge, owner, namesOf(olds), namesOf(news));
  if (handover) return [[handover.from, handover.to ?? aside(handover.from)] as const];

  const only = (members: Member[], others: Member[]) => {
    const names = namesOf(others);
    return members.filter(({ name }) => !names.has(name));
  };
  const gone = new Set(only(olds, news));
  const fresh = new Set(only(news, olds));
  const pairs: [from: string, to: string][] = [];
  function pair(before: Member, after: Member | undefined): void {
    if (!after) return;
    pairs.push([before.name, after.name]);
    gone.delete(before);
    fresh.delete(after);
  }

  for (const before of gone) {
    const requested = judge.requested(owner, before.name);
    const isSame = ({ identity }: Member) => identity !== undefined && identity === before.identity;
    pair(before, [...fresh].find(({ name }) => name === requested) ?? [...fresh].find(isSame));
  }
  const renamed = [...fresh].filter(({ wasRenamed }) => wasRenamed);
  for (const before of gone) {
    const place = placeAmongKept(before, olds, news);
    pair(
      before,
      renamed.find((after) => fresh.has(after) && placeAmongKept(after, news, olds) === place),
    );
  }
  for (const before of gone) {
    const inSamePlace = (after: Member) => Number(news.indexOf(after) === olds.indexOf(before));
    const likely = [...fresh].filter((after) => areAlike(before, after));
    for (const after of likely.sort((a, b) => inSamePlace(b) - inSamePlace(a))) {
      if (!(await judge.confirm({ owner, from: before.name, to: after.name }))) continue;
      pair(before, after);
      break;
    }
  }
  return pairs;
}

/** How many of the members that both sides have stand before this one. */
function placeAmongKept(member: Member, own: Member[], others: Member[]): number {
  const kept = new Set(others.map(({ name }) => name));
  return own.slice(0, own.indexOf(member)).filter(({ name }) => kept.has(name)).length;
}

function areAlike(before: Member, after: Member): boolean {
  if (before.type === undefined || after.type === undefined) return false;
  const family = (type: string) => type.toLowerCase().replace(/\s*\(.*\)/, '');
  const letters = (name: string) => name.toLowerCase().replace(/[_\s]/g, '');
  const [a, b] = [letters(before.name), letters(after.name)];
  const isRespelt = a === b || (Math.min(a.length, b.length) >= 7 && nearest(a, [b]) !== undefined);
  return family(before.type) === family(after.type) || isRespelt;
}
