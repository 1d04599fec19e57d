import type { Plan } from '../model/kind.ts';
import { isKind } from '../model/kind.ts';
import type { ValueType } from './conversion.ts';
import { domainKind } from './kinds/domain.ts';

/** Sees through domains, however they are nested, to the type that decides what a value can hold. */
export function underlying(value: ValueType, objects: Plan['current']): ValueType {
  let { type: base, dependsOn } = value;
  for (;;) {
    const element = base.replace(/(\[\])+$/, '');
    const domain = dependsOn
      .map((key) => objects.get(key))
      .filter((object) => isKind(object, domainKind))
      .find(({ facts }) => facts.type === element);
    if (!domain) return base === value.type ? value : { ...value, base, dependsOn };
    base = domain.spec.type + base.slice(element.length);
    dependsOn = domain.dependsOn;
  }
}
