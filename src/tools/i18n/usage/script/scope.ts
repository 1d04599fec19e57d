import type { Node } from 'oxc-parser';
import type { Module } from './module.ts';

/** A property's name, or `undefined` for any property or item. */
export type Step = string | undefined;

/** An expression, with what its names mean. */
export interface Place {
  readonly node: Node;
  readonly scope: Scope;
}

export interface Import {
  readonly from: string;
  /** `*` for the whole module. */
  readonly name: string;
}

export interface Binding {
  readonly kind: 'import' | 'const' | 'let' | 'parameter' | 'other';
  readonly scope: Scope;
  /** What it is given, if that is written down. */
  readonly source?: Place | undefined;
  /** The way from that value to this one, through destructuring or a loop. */
  readonly steps: readonly Step[];
  /** Its default value. */
  readonly fallback?: Place | undefined;
  readonly import?: Import;
}

export class Scope {
  readonly parent: Scope | undefined;
  readonly module: Module;
  /** Where `var` declares: the scope of the closest function, or of the file. */
  readonly hoisted: Scope;
  /** The function that this is the scope of, and the name that it is known by. */
  readonly owner: { readonly node: Node; readonly name: string | undefined } | undefined;
  #bindings: Map<string, Binding> | undefined;

  constructor(module: Module, parent?: Scope, owner?: Scope['owner']) {
    this.module = module;
    this.parent = parent;
    this.owner = owner;
    this.hoisted = owner || !parent ? this : parent.hoisted;
  }

  declare(name: string, binding: Binding): void {
    this.#bindings ??= new Map();
    // A second `var` of one name is an assignment.
    if (this.#bindings.has(name)) this.module.writes.push({ name, scope: this, value: binding.source });
    else this.#bindings.set(name, binding);
  }

  find(name: string): Binding | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const binding = scope.#bindings?.get(name);
      if (binding) return binding;
    }
    return undefined;
  }
}

/** Takes off what only speaks to the type checker, or changes nothing about which value it is. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
    case 'ChainExpression':
    case 'JSXExpressionContainer':
      return unwrap(node.expression);
    case 'AwaitExpression':
      return unwrap(node.argument);
    case 'SequenceExpression':
      return unwrap(node.expressions.at(-1) as Node);
    default:
      return node;
  }
}

/** The name that a property's key spells out. */
export function nameOf(key: Node, isComputed: boolean): Step {
  if (key.type === 'Literal') return String(key.value);
  return !isComputed && (key.type === 'Identifier' || key.type === 'PrivateIdentifier')
    ? key.name
    : undefined;
}

/** The `f` of `f()` or of `a.f()`. */
export function calledName(call: Extract<Node, { type: 'CallExpression' }>): Step {
  const callee = unwrap(call.callee);
  return callee.type === 'MemberExpression'
    ? nameOf(callee.property, callee.computed)
    : nameOf(callee, false);
}

export function isFunction(node: Node): node is Extract<Node, { params: unknown[]; async: boolean }> {
  const { type } = node;
  return (
    type === 'ArrowFunctionExpression' || type === 'FunctionExpression' || type === 'FunctionDeclaration'
  );
}
