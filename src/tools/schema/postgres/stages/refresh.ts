import { type Action, fill } from '../../model/actions.ts';
import type { Round } from '../../model/dialect.ts';
import { isKind, ofKind } from '../../model/kind.ts';
import type { Key } from '../../model/objects.ts';
import { referenceTo } from '../kind.ts';
import { materializedViewKind } from '../kinds/view.ts';

/** Fills the materialized views that this migration made, those that others read first. */
export function refreshStage(round: Pick<Round, 'current' | 'target' | 'initial' | 'done'>): Action[] {
  const named = (verb: string) =>
    new Set(
      round.done.flatMap((action) =>
        action.action === verb && 'type' in action && action.type === materializedViewKind.name
          ? JSON.stringify(referenceTo(action.spec as { name: string }))
          : [],
      ),
    );
  const [created, filled] = [named('create'), named('fill')];

  const actions: Action[] = [];
  const visited = new Set<Key>();
  function visit(key: Key): void {
    const object = round.target.get(key);
    if (!object || visited.has(key)) return;
    visited.add(key);
    for (const dependency of object.dependsOn) visit(dependency);
    if (!isKind(object, materializedViewKind)) return;
    const reference = referenceTo(object.spec);
    // A new view that its author left empty stays so.
    const isWanted = object.facts.populated || round.initial.has(key);
    const id = JSON.stringify(reference);
    if (isWanted && created.has(id) && !filled.has(id))
      actions.push(fill(materializedViewKind.name, reference));
  }
  for (const { key } of ofKind(round.target.values(), materializedViewKind)) visit(key);
  return actions;
}
