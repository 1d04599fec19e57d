import { join } from 'node:path';
import { foldName } from '../../../core/loader.ts';
import { nearest } from '../../../core/words.ts';
import type { Catalog } from '../controllers/catalog.ts';
import { Reference } from '../controllers/facts.ts';
import type { MiddlewareUse } from '../route.ts';

/** Turns the ways of naming middleware into code that the server can load. */
export class MiddlewareResolver {
  readonly #catalog: Catalog;
  readonly #aliases: Record<string, unknown>;
  readonly #byName = new Map<string, MiddlewareUse>();

  constructor(catalog: Catalog, aliases: Record<string, unknown>) {
    this.#catalog = catalog;
    this.#aliases = aliases;
  }

  resolve(given: unknown): MiddlewareUse {
    if (typeof given === 'function')
      return { label: given.name || 'function', code: { value: given }, args: [] };
    if (given instanceof Reference) {
      const code = { file: this.#catalog.sources.nameOf(given.path), export: given.export };
      return { label: given.label, code, args: [] };
    }
    if (typeof given !== 'string')
      return { label: String(given), missing: 'it is neither a name nor a function' };
    const use = this.#byName.get(given) ?? this.#resolveName(given);
    this.#byName.set(given, use);
    return use;
  }

  #resolveName(label: string): MiddlewareUse {
    const [, name = '', list] = /^([^:]*)(?::(.*))?$/s.exec(label) ?? [];
    const args = list?.split(',').map((argument) => argument.trim()) ?? [];
    const target = Object.hasOwn(this.#aliases, name) ? this.#aliases[name] : name;
    if (typeof target !== 'string') return { label, code: { value: target }, args };

    const { loader, sources } = this.#catalog;
    const path = /^\.\.?\//.test(target)
      ? sources.resolve(target, join(loader.root, 'hz.config.ts'))
      : loader.findModule('middleware', target);
    if (!path) {
      const folders = loader.get('middleware').map((folder) => sources.nameOf(folder));
      const meant = target === name && nearest(name, Object.keys(this.#aliases));
      const missing = `"${target}" is neither an alias nor a module in ${folders.join(', ')}`;
      return { label, missing: meant ? `${missing} (did you mean "${meant}"?)` : missing };
    }

    const plain = (text: string) => foldName(text).replace(/middleware$/, '');
    const wanted = plain(
      target
        .replace(/\.[cm]?[jt]s$/, '')
        .split(/[\\/]/)
        .at(-1) ?? '',
    );
    const names = [...sources.read(path).exports.keys()];
    const exported = names.find((key) => plain(key) === wanted) ?? names.find((key) => key === 'default');
    const file = sources.nameOf(path);
    if (!exported) return { label, missing: `${file} has no default export, and none named like it` };
    return { label, code: { file, export: exported }, args };
  }
}
