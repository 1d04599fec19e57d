import type { Store } from './store.ts';
import { childOf, type Proxied, proxied } from './tree.ts';
import { View } from './view.ts';

/** Like `view`, but a missing key reads as an empty level, which comes to be when something is put in it. */
export function autoView(store: Store, view: object): object {
  const source = proxied.get(view) as Proxied;
  const auto = new Proxy(view, {
    get(level, key) {
      const value: unknown = Reflect.get(level, key);
      if (typeof key === 'symbol') return value;
      if (proxied.has(value as object)) return autoView(store, value as object);
      const isMissing = value === undefined && childOf(source.node(), key) === undefined;
      return isMissing ? autoView(store, View.at(store, [...source.keys(), key]).proxy) : value;
    },
  });
  proxied.set(auto, source);
  return auto;
}
