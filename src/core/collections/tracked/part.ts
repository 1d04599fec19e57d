import { type Keys, type Path, parsePath } from '../paths.ts';
import type { Store } from './store.ts';
import { nodeAt } from './tree.ts';

/** A level of a store. */
export class Part {
  readonly store: Store;
  readonly keys: Keys;

  constructor(store: Store, keys: Keys) {
    this.store = store;
    this.keys = keys;
  }

  get node(): unknown {
    return nodeAt(this.store.values, this.keys);
  }

  get defaults(): unknown {
    return nodeAt(this.store.defaults, this.keys);
  }

  below(path: Path): Keys {
    return [...this.keys, ...parsePath(path)];
  }
}
