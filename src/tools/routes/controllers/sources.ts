import { createHash } from 'node:crypto';
import { dirname, relative, resolve, sep } from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import type { Node } from 'oxc-parser';
import { moduleAt } from '../../../core/modules.ts';
import { requirePackage } from '../../../core/require.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { findTsconfig } from '../../../core/transpile.ts';
import { Reference } from './facts.ts';
import { type Binding, SourceModule, unwrap } from './source-module.ts';

const MAX_SOURCE_BYTES = 4 * 1024 * 1024;
/** Far more than real code needs; it ends imports and constants that go round in a circle. */
const MAX_STEPS = 50;

function readSource(path: string, name: string): string {
  return normalizeNewlines(readText(path, { name, maxBytes: MAX_SOURCE_BYTES }));
}

export interface Located {
  module: SourceModule;
  binding: Binding;
}

/** A project's modules, each parsed once, and the names and constants that lead from one to another. */
export class Sources {
  readonly root: string;
  readonly #modules = new Map<string, SourceModule>();

  constructor(root: string) {
    this.root = root;
  }

  /** A path as the route table names it. */
  nameOf(path: string): string {
    const short = path.startsWith(this.root + sep)
      ? path.slice(this.root.length + 1)
      : relative(this.root, path);
    return short.replaceAll(sep, '/');
  }

  /** The names of the modules read so far. */
  names(): string[] {
    return [...this.#modules.keys()].map((path) => this.nameOf(path));
  }

  /** A hash of `facts`, of the named files, and of the tsconfig.json that says where imports lead. */
  fingerprint(facts: unknown, names: readonly string[]): string {
    const hash = createHash('sha256').update(JSON.stringify(facts));
    for (const name of [...names, 'tsconfig.json']) {
      // A checkout with other line ends holds the same routes.
      hash.update(`\0${this.#textOf(resolve(this.root, name))}`);
    }
    return hash.digest('hex');
  }

  /** A file's text as it was parsed, or else as it is now. Nothing if it cannot be read. */
  #textOf(path: string): string | undefined {
    try {
      return this.#modules.get(path)?.text ?? readSource(path, path);
    } catch {
      return undefined;
    }
  }

  read(path: string): SourceModule {
    let module = this.#modules.get(path);
    if (!module) {
      const name = this.nameOf(path);
      module = new SourceModule(path, name, readSource(path, name));
      this.#modules.set(path, module);
    }
    return module;
  }

  /** The project's file that an import names. Nothing for a package. */
  resolve(specifier: string, importer: string): string | undefined {
    if (/^hz(\/|$)/.test(specifier)) return undefined;
    const bases = specifier.startsWith('.')
      ? [resolve(dirname(importer), specifier)]
      : aliased(specifier, importer);
    return bases.map(moduleAt).find(Boolean);
  }

  /** Where an export is declared. One that comes from a package stays an import. */
  exported(module: SourceModule, name: string, steps = 0): Located | undefined {
    const binding = module.exports.get(name);
    if (binding) return this.#follow({ module, binding }, steps);
    if (name === 'default' || steps > MAX_STEPS) return undefined;
    for (const from of module.forwarded) {
      const path = this.resolve(from, module.path);
      const found = path && this.exported(this.read(path), name, steps + 1);
      if (found) return found;
    }
    return undefined;
  }

  /** Where the thing that `node` names is declared, if it is `name` or `namespace.name`. */
  declarationOf(module: SourceModule, node: Node): Located | undefined {
    const binding = bindingNamed(module, node);
    return binding && this.#follow({ module, binding }, 0);
  }

  /** The value of a literal, of constants made of literals, or a Reference for other names that a module exports. */
  evaluate(module: SourceModule, expression: Node, steps = 0): unknown {
    const node = unwrap(expression);
    const value = (inner: Node) => this.evaluate(module, inner, steps);
    const text = (inner: Node) => {
      const part = value(inner);
      return typeof part === 'string' || typeof part === 'number' ? part : unreadable(module, inner);
    };
    switch (node.type) {
      case 'Literal':
        return 'regex' in node || 'bigint' in node ? unreadable(module, node) : node.value;
      case 'TemplateLiteral':
        return String.raw(
          { raw: node.quasis.map((part) => part.value.cooked ?? '') },
          ...node.expressions.map(text),
        );
      case 'BinaryExpression':
        return node.operator === '+'
          ? (text(node.left) as string) + text(node.right)
          : unreadable(module, node);
      case 'UnaryExpression':
        return node.operator === '-' ? -text(node.argument) : unreadable(module, node);
      case 'ArrayExpression':
        return node.elements.flatMap((item) =>
          item?.type === 'SpreadElement' ? value(item.argument) : [item && value(item)],
        );
      case 'ObjectExpression':
        return Object.fromEntries(
          node.properties.flatMap((item) => {
            if (item.type === 'SpreadElement') {
              const spread = value(item.argument);
              return spread instanceof Reference ? unreadable(module, item) : Object.entries(spread ?? {});
            }
            return [
              [
                item.key.type === 'Identifier' && !item.computed ? item.key.name : text(item.key),
                value(item.value),
              ],
            ];
          }),
        );
      default:
        return this.#evaluateName(module, node, steps);
    }
  }

  #evaluateName(module: SourceModule, node: Node, steps: number): unknown {
    const binding = bindingNamed(module, node);
    if (!binding && node.type === 'MemberExpression' && !node.computed) {
      const object = this.evaluate(module, node.object, steps) as Record<string, unknown> | null;
      const isPlain = !(object instanceof Reference) && Object.hasOwn(object ?? {}, node.property.name);
      return isPlain ? object?.[node.property.name] : unreadable(module, node);
    }
    if (!binding || steps > MAX_STEPS) return unreadable(module, node);

    const found = this.#follow({ module, binding }, 0);
    if (found?.binding.kind === 'constant' && !/Function|Call|New|Await/.test(found.binding.node.type)) {
      return this.evaluate(found.module, found.binding.node, steps + 1);
    }
    const name = found && [...found.module.exports].find(([, exported]) => exported === found.binding)?.[0];
    if (!found || !name) return unreadable(module, node);
    return new Reference(found.module.path, name, module.text.slice(node.start, node.end));
  }

  #follow(located: Located, steps: number): Located | undefined {
    const { module, binding } = located;
    const path = binding.kind === 'import' && this.resolve(binding.from, module.path);
    if (!path || steps > MAX_STEPS) return located;
    return this.exported(this.read(path), binding.name, steps + 1);
  }
}

export function bindingNamed(module: SourceModule, expression: Node): Binding | undefined {
  const node = unwrap(expression);
  if (node.type === 'Identifier') return module.bindings.get(node.name);
  if (node.type !== 'MemberExpression' || node.computed) return undefined;
  const outer = bindingNamed(module, node.object);
  return outer?.kind === 'import' && outer.name === '*' ? { ...outer, name: node.property.name } : undefined;
}

function unreadable(module: SourceModule, node: Node): never {
  return module.fail(
    node.start,
    `hz cannot tell the value of ${module.text.slice(node.start, node.end).split('\n')[0]} without running the controller.`,
    'Use literals, constants, and functions that a module of the project exports. Give other middleware an alias.',
  );
}

function aliased(specifier: string, importer: string): string[] {
  const tsconfig = findTsconfig(dirname(importer));
  const { createPathsMatcher }: typeof GetTsconfig = requirePackage('get-tsconfig');
  return (tsconfig && createPathsMatcher(tsconfig)?.(specifier).map((path) => resolve(path))) ?? [];
}
