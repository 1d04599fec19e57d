import type { Node } from 'oxc-parser';
import type { Role } from '../../settings.ts';
import type { Imports } from './imports.ts';
import {
  best,
  FACTORY,
  isCustomary,
  isSure,
  LIKELY,
  libraryMeaning,
  MAYBE,
  type Meaning,
  parameterName,
  SIBLING_NAME,
  SVELTE_STORES,
  sure,
  TRANSLATOR_SOURCE,
  VARIANTS,
  vueMeaning,
  withoutHook,
} from './meaning.ts';
import type { Module } from './module.ts';
import {
  type Binding,
  calledName,
  type Import,
  isFunction,
  nameOf,
  type Place,
  type Scope,
  unwrap,
} from './scope.ts';

export interface Vocabulary {
  readonly functions: ReadonlyMap<string, Role>;
  /** Other names that the project's modules export translation functions under. */
  readonly exported: ReadonlyMap<string, Role>;
  /** The properties that one is put in somewhere, as by `this.say = t` or `<Menu say={t} />`, and the parameters. */
  readonly handed: ReadonlyMap<string, Role>;
  readonly imports: Imports;
}

const MAX_DEPTH = 12;

/** Tells which expressions of a file are translation functions. */
export class Callees {
  readonly #vocabulary: Vocabulary;
  readonly #known = new Map<Binding, Meaning | undefined>();

  constructor(vocabulary: Vocabulary) {
    this.#vocabulary = vocabulary;
  }

  meaningOf(expression: Node, scope: Scope, depth = 0): Meaning | undefined {
    if (depth > MAX_DEPTH) return undefined;
    const node = unwrap(expression);
    const of = (part: Node) => this.meaningOf(part, scope, depth + 1);
    switch (node.type) {
      case 'Identifier':
        return this.#ofName(node.name, scope, depth);
      case 'MemberExpression':
        return this.#ofMember(node, scope, depth);
      case 'FunctionDeclaration':
      case 'FunctionExpression':
        return sure(this.#vocabulary.functions.get(node.id?.name ?? ''));
      case 'ConditionalExpression':
        return withoutHook(best([of(node.consequent), of(node.alternate)]));
      case 'LogicalExpression':
        return withoutHook(best([of(node.left), of(node.right)]));
      case 'CallExpression': {
        const callee = unwrap(node.callee);
        const name = calledName(node);
        if (name === 'bind' && callee.type === 'MemberExpression')
          return node.arguments.length < 2 ? of(callee.object) : undefined;
        const [store] = node.arguments;
        if (store && (name === 'unwrapFunctionStore' || (name === 'get' && callee.type === 'Identifier')))
          return of(store);
        return FACTORY.test(name ?? '') ? { role: 't', isDoubtful: false, hook: { node, scope } } : undefined;
      }
      default:
        return undefined;
    }
  }

  ofImport(wanted: Import, importer: Module, depth = 0): Meaning | undefined {
    const { functions, exported, imports } = this.#vocabulary;
    if (functions.has(wanted.name)) return sure(functions.get(wanted.name));
    if (wanted.from === 'svelte-i18n') return sure(SVELTE_STORES.get(wanted.name));
    if (!exported.has(wanted.name)) return undefined;
    const target = imports.follow(wanted, importer);
    if ('node' in target) return this.meaningOf(target.node, target.scope, depth + 1);
    // A bundler's alias cannot be followed, so there the name has to do.
    return sure(
      functions.get(target.name) ?? (target.name === 'default' ? undefined : exported.get(target.name)),
    );
  }

  #ofMember(
    node: Extract<Node, { type: 'MemberExpression' }>,
    scope: Scope,
    depth: number,
  ): Meaning | undefined {
    const { functions } = this.#vocabulary;
    const name = nameOf(node.property, node.computed);
    if (name === undefined) return undefined;
    const object = unwrap(node.object);
    const owner = object.type === 'Identifier' ? object.name : undefined;
    const role = functions.get(name) ?? (owner && functions.get(`${owner}.${name}`));
    if (role) return { role, isDoubtful: false, hook: this.#hookOf({ node: object, scope }, depth) };
    const isOfVue =
      name.startsWith('$') && (object.type === 'ThisExpression' || scope.module.code.isComponent);
    const ofLibrary = isOfVue ? vueMeaning(name) : libraryMeaning(name, { node: object, scope });
    if (ofLibrary) return ofLibrary;
    const varied = VARIANTS.has(name) ? this.meaningOf(object, scope, depth + 1) : undefined;
    if (varied && (isSure(varied) || (varied.isLikely && name !== 'has' && name !== 'get')))
      return { ...varied, role: name === 'has' ? 't_exists' : 't' };

    const binding = owner === undefined ? undefined : scope.find(owner);
    const from = binding?.import?.name === '*' ? binding.import.from : requiredBy(binding?.source);
    const imported = from === undefined ? undefined : this.ofImport({ from, name }, scope.module, depth);
    const literal = binding?.steps.length === 0 && binding.source && unwrap(binding.source.node);
    const parts = literal && literal.type === 'ObjectExpression' ? literal.properties : [];
    const part = parts.findLast(
      (item) => item.type === 'Property' && nameOf(item.key, item.computed) === name,
    );
    const own =
      part?.type === 'Property' && binding?.source
        ? this.meaningOf(part.value, binding.source.scope, depth + 1)
        : undefined;
    return imported ?? own ?? this.#ofProperty(name, object.type === 'ThisExpression');
  }

  /** The hook whose result `place` is, if it is surely one. */
  #hookOf(place: Place | undefined, depth: number): Place | undefined {
    const isTraceable = place && /^(Identifier|CallExpression)$/.test(unwrap(place.node).type);
    return isTraceable ? this.meaningOf(place.node, place.scope, depth + 1)?.hook : undefined;
  }

  #ofProperty(name: string, isOwn: boolean): Meaning | undefined {
    const role = this.#vocabulary.handed.get(name);
    if (role) return { role, isDoubtful: !isOwn, isLikely: true };
    if (SIBLING_NAME.test(name)) return LIKELY;
    return isCustomary(name) || name === 'tr' ? MAYBE : undefined;
  }

  #ofName(name: string, scope: Scope, depth: number): Meaning | undefined {
    const binding = scope.find(name);
    if (binding) {
      if (!this.#known.has(binding)) {
        // A function that calls itself asks again.
        this.#known.set(binding, undefined);
        this.#known.set(binding, this.#ofBinding(name, binding, depth));
      }
      return this.#known.get(binding);
    }
    const role = this.#vocabulary.functions.get(name);
    // Vue has a global `$t`, and in Svelte that is the value of the store `t`.
    const isStore = !role && name.startsWith('$') && scope.module.code.isComponent;
    if (isStore)
      return best([
        this.#ofName(name.slice(1), scope, depth),
        scope.find(name.slice(1)) ? undefined : vueMeaning(name),
      ]);
    return sure(role) ?? this.#ofProperty(name, false);
  }

  #ofBinding(name: string, binding: Binding, depth: number): Meaning | undefined {
    const value = binding.source && unwrap(binding.source.node);
    // A function's own name is the very thing in question here.
    const traced =
      value && isFunction(value) && value.id?.name === name ? undefined : this.#trace(name, binding, depth);
    if (isSure(traced)) return traced;
    const role = this.#vocabulary.functions.get(name);
    // What hides another `t` is often that same one, passed on. An item of a list is not.
    const isPassed = binding.kind === 'parameter' ? !binding.source : binding.steps.at(-1) === name;
    if (role) return { role, isDoubtful: !this.#livesUpToName(name, binding, depth), isLikely: isPassed };
    const isNamedAsOne =
      SIBLING_NAME.test(name) || (binding.kind === 'parameter' && /^(tr|trans|translate)$/.test(name));
    if (isNamedAsOne || this.#isHanded(name, binding)) return traced?.isLikely ? traced : LIKELY;
    // A parameter may be given `t` by any caller.
    const isOpen = binding.kind === 'parameter' || (isCustomary(name) && !name.startsWith('$'));
    const property = binding.steps.at(-1);
    return (
      traced ?? (property ? this.#ofProperty(property, false) : undefined) ?? (isOpen ? MAYBE : undefined)
    );
  }

  /** Whether it is a parameter that some call gives `t` for. */
  #isHanded(name: string, { kind, scope: { owner } }: Binding): boolean {
    if (this.#vocabulary.handed.size === 0 || kind !== 'parameter' || !owner?.name || !isFunction(owner.node))
      return false;
    const index = owner.node.params.findIndex((parameter) => {
      const pattern = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
      return pattern.type === 'Identifier' && pattern.name === name;
    });
    return this.#vocabulary.handed.has(parameterName(owner.name, index));
  }

  /** Follows a binding to where its value comes from. */
  #trace(name: string, binding: Binding, depth: number): Meaning | undefined {
    const { source, steps, fallback, scope } = binding;
    if (binding.import) return this.ofImport(binding.import, scope.module, depth);
    const property = steps.at(-1);
    const role = this.#vocabulary.functions.get(property ?? '');
    const isFixed = binding.kind !== 'parameter' && !fallback && scope.module.writesTo(binding).length === 0;
    if (role) {
      const hook = isFixed && steps.length === 1 ? this.#hookOf(source, depth) : undefined;
      return { role, isDoubtful: hides(name, binding) && !isTranslatorSource(source), isLikely: true, hook };
    }
    const ofLibrary = property && source && libraryMeaning(property, source);
    if (ofLibrary) return ofLibrary;
    const from = steps.length <= 1 ? requiredBy(source) : undefined;
    if (from !== undefined) return this.ofImport({ from, name: property ?? 'default' }, scope.module, depth);
    const isFirstOfHook = property === '0' && steps.length === 1;
    const given = [
      steps.length === 0 || isFirstOfHook ? source : undefined,
      fallback,
      ...scope.module.writesTo(binding),
    ];
    const meaning = best(given.map((place) => place && this.meaningOf(place.node, place.scope, depth + 1)));
    return isFixed ? meaning : withoutHook(meaning);
  }

  /** Whether something that is called `t`, but cannot be traced to one, counts as one. */
  #livesUpToName(name: string, binding: Binding, depth: number): boolean {
    const { kind, source, steps, scope } = binding;
    if (binding.import) return binding.import.name === 'default';
    if (kind === 'parameter') return !hides(name, binding);
    const isRenamedOrItem = steps.length > 0 && steps.at(-1) !== '0';
    if (kind === 'other' || isRenamedOrItem) return false;
    const value = source && unwrap(source.node);
    if (!value || !isFunction(value)) return !hides(name, binding) || isTranslatorSource(source);

    const isOwnName = !/^t(p|_?(exists|fallback|all))?$/i.test(name);
    const isExported = !scope.parent && scope.module.exports.has(name);
    if (isExported || (isOwnName && !hides(name, binding))) return true;
    return scope.module.candidates.some(
      ({ callee, args, scope: inner }) =>
        callee &&
        forwarder(args[0], inner)?.node === value &&
        isSure(this.meaningOf(callee, inner, depth + 1)),
    );
  }
}

/** The function whose first parameter `argument` is, if it is one. */
export function forwarder(argument: Node | undefined, scope: Scope): Scope['owner'] {
  const node = argument && unwrap(argument.type === 'SpreadElement' ? argument.argument : argument);
  const binding = node?.type === 'Identifier' ? scope.find(node.name) : undefined;
  const owner = binding?.scope.owner;
  if (!owner || !isFunction(owner.node) || scope.module.writesTo(binding).length > 0) return undefined;
  const [first] = owner.node.params;
  const parameter = first?.type === 'RestElement' ? first.argument : first;
  return parameter?.type === 'Identifier' && binding.scope.find(parameter.name) === binding
    ? owner
    : undefined;
}

function hides(name: string, { scope }: Binding): boolean {
  return scope.parent?.find(name) !== undefined;
}

function isTranslatorSource(source: Place | undefined): boolean {
  const node = source && unwrap(source.node);
  if (!node || !/^(Identifier|(Call|Member|Import)Expression)$/.test(node.type)) return false;
  return TRANSLATOR_SOURCE.test(source.scope.module.code.text.slice(node.start, node.end));
}

/** The module of `require('…')` or `import('…')`. */
function requiredBy(source: Place | undefined): string | undefined {
  const node = source && unwrap(source.node);
  const isRequire = node?.type === 'CallExpression' && nameOf(node.callee, false) === 'require';
  const specifier = node?.type === 'ImportExpression' ? node.source : isRequire && node.arguments[0];
  return specifier && specifier.type === 'Literal' ? String(specifier.value) : undefined;
}
