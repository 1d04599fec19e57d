import type { Node } from 'oxc-parser';
import type { Within } from '../usage.ts';
import type { Imports } from './imports.ts';
import { signsOfPackage } from './libraries.ts';
import { calledName, nameOf, type Place, type Scope, unwrap } from './scope.ts';
import { Evaluator } from './values.ts';

/** Reads the arguments that tell where keys are looked up. Later ones override earlier ones. */
class Reader {
  namespaces: readonly string[] = [];
  keyPrefix: string | undefined = '';
  isCertain = true;
  isByHook = false;
  readonly #imports: Imports;

  constructor(imports: Imports) {
    this.#imports = imports;
  }

  /** `useTranslation(ns, options)`, `getTranslations(options)`, `getFixedT(language, ns, keyPrefix)` and their kin. */
  hook({ node, scope }: Place): void {
    if (node.type !== 'CallExpression') return;
    const name = calledName(node);
    const args = name === 'getFixedT' ? node.arguments.slice(1) : node.arguments;
    this.isByHook = args.length > 0;
    // A hook of the project's own may do anything with its arguments.
    const binding = scope.find(nameOf(node.callee, false) ?? '');
    if (binding && signsOfPackage(binding.import?.from ?? '').length === 0) this.isCertain = false;
    args.forEach((argument, index) => {
      if (unwrap(argument).type === 'ObjectExpression') this.options(argument, scope, 'namespace');
      else if (name === 'getFixedT' && index === 1) this.option('keyPrefix', argument, scope);
      else this.option('ns', argument, scope);
    });
  }

  /** `alias` is another name for `ns`. */
  options(argument: Node, scope: Scope, alias = 'ns'): void {
    const node = unwrap(argument);
    if (node.type === 'ObjectExpression') {
      for (const part of node.properties) {
        const name = part.type === 'Property' ? nameOf(part.key, part.computed) : undefined;
        if (part.type !== 'Property' || name === undefined) this.isCertain = false;
        else if (name === 'keyPrefix') this.option(name, part.value, scope);
        else if (name === 'ns' || name === alias) this.option('ns', part.value, scope);
      }
    } else if (!/Literal$/.test(node.type)) this.isCertain = false;
  }

  option(name: 'ns' | 'keyPrefix', node: Node, scope: Scope): void {
    const values = new Evaluator(this.#imports).values({ node, scope });
    const texts = values.flatMap(({ text, isWhole }) => (isWhole ? [text] : []));
    const isKnown = texts.length === values.length;
    if (name === 'keyPrefix') this.keyPrefix = isKnown && texts.length < 2 ? (texts[0] ?? '') : undefined;
    else if (texts.some(Boolean)) this.namespaces = texts.filter(Boolean);
    this.isCertain &&= isKnown;
  }
}

/** Where the key of a call or an element is looked up. `hook` is the call that gave its `t`. */
export function withinOf(place: Place, hook: Place | undefined, imports: Imports): Within | undefined {
  const { node, scope } = place;
  const options = node.type === 'CallExpression' ? node.arguments.slice(1) : [];
  if (!hook && options.length === 0 && node.type === 'CallExpression') return undefined;
  const reader = new Reader(imports);
  if (hook) reader.hook(hook);
  for (const argument of options) reader.options(argument, scope);
  for (const attribute of node.type === 'JSXOpeningElement' ? node.attributes : []) {
    if (attribute.type === 'JSXSpreadAttribute') reader.isCertain = false;
    else if (!attribute.value) continue;
    else if (attribute.name.name === 'tOptions') reader.options(attribute.value, scope);
    else if (attribute.name.name === 'ns') reader.option('ns', attribute.value, scope);
  }
  const { namespaces, keyPrefix, isCertain, isByHook } = reader;
  if (!hook && namespaces.length === 0 && keyPrefix === '') return undefined;
  return { namespaces, keyPrefix, isCertain: isCertain && hook !== undefined, isByHook };
}
