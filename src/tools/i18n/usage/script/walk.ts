import type * as Oxc from 'oxc-parser';
import type { Node } from 'oxc-parser';
import { requirePackage } from '../../../../core/require.ts';
import { keyOfElement } from './elements.ts';
import type { Module } from './module.ts';
import { pairsOf, partsOfPattern } from './patterns.ts';
import { type Binding, isFunction, nameOf, type Place, Scope, type Step, unwrap } from './scope.ts';

type NodeOf<Type> = Extract<Node, { type: Type }>;
type Declared = Omit<Binding, 'steps' | 'fallback'>;

/** Methods that hand each item of a list to their first argument. */
export const ITERATORS = new Set(['map', 'flatMap', 'forEach', 'filter', 'find', 'some', 'every']);
const MUTATORS = new Set(['push', 'unshift', 'splice', 'fill']);
const TYPE_FIELDS =
  /^(typeAnnotation|typeParameters|typeArguments|superTypeArguments|returnType|implements)$/;

let fields: Map<string, string[]> | undefined;

/** The fields of each kind of node that can hold code. */
function childFields(): Map<string, string[]> {
  if (!fields) {
    const { visitorKeys }: typeof Oxc = requirePackage('oxc-parser');
    const entries = Object.entries(visitorKeys);
    fields = new Map(entries.map(([type, keys]) => [type, keys.filter((key) => !TYPE_FIELDS.test(key))]));
  }
  return fields;
}

/** Gathers scopes, calls, assignments and exports in one pass. Names are looked up afterwards, as they may be hoisted. */
export class Walker {
  readonly #module: Module;
  readonly #fields = childFields();
  readonly #wantsSpans: boolean;

  constructor(module: Module) {
    this.#module = module;
    this.#wantsSpans = module.spans.size > 0;
  }

  /** `name` is what a function would be known by, if `node` is one. */
  visit(node: Node | null | undefined, scope: Scope, name?: string): void {
    if (!node) return;
    if (this.#wantsSpans) this.#noteSpan(node);
    switch (node.type) {
      case 'Identifier':
      case 'Literal':
      case 'JSXText':
      case 'TSInterfaceDeclaration':
      case 'TSTypeAliasDeclaration':
      case 'TSDeclareFunction':
        break;
      case 'CallExpression':
        this.#call(node, scope);
        break;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        this.#function(node, scope, name);
        break;
      case 'VariableDeclaration':
        this.#variables(node, scope);
        break;
      case 'BlockStatement':
      case 'StaticBlock':
      case 'TSModuleBlock':
      case 'ForStatement':
      case 'SwitchStatement':
        this.#children(node, new Scope(this.#module, scope));
        break;
      case 'ForOfStatement':
      case 'ForInStatement':
        this.#loop(node, scope);
        break;
      case 'CatchClause': {
        const inner = new Scope(this.#module, scope);
        if (node.param) this.#bind(node.param, { kind: 'other', scope: inner }, inner);
        this.visit(node.body, inner);
        break;
      }
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        if (node.type !== 'Property') this.#all(node.decorators, scope);
        if (node.computed) this.visit(node.key, scope);
        if (node.value && nameOf(node.key, node.computed) === 'i18nKey')
          this.#module.candidates.push({ node, callee: undefined, args: [node.value], scope });
        this.#property(nameOf(node.key, node.computed), node.value, scope);
        break;
      case 'JSXAttribute': {
        const attribute = node.name.type === 'JSXIdentifier' ? node.name.name : undefined;
        this.#property(attribute, node.value, scope);
        break;
      }
      case 'JSXElement': {
        const key = keyOfElement(node);
        if (key)
          this.#module.candidates.push({ node: node.openingElement, callee: undefined, args: [key], scope });
        this.#all(node.openingElement.attributes, scope);
        this.#all(node.children, scope);
        break;
      }
      case 'AssignmentExpression':
        this.#assignment(node, scope);
        break;
      default:
        this.#note(node, scope);
        this.#children(node, scope);
    }
  }

  /** What matters about the kinds of node that need no special way through. */
  #note(node: Node, scope: Scope): void {
    const { candidates, exports, stars, imports } = this.#module;
    switch (node.type) {
      case 'TaggedTemplateExpression':
        candidates.push({ node, callee: node.tag, args: [node.quasi], scope });
        break;
      case 'UpdateExpression':
        this.#write(node.argument, scope);
        break;
      case 'ClassDeclaration':
      case 'TSEnumDeclaration':
        if (node.id)
          scope.declare(node.id.name, { kind: 'const', scope, steps: [], source: { node, scope } });
        break;
      case 'ImportDeclaration':
        if (node.importKind !== 'type') {
          const name = node.specifiers.find(({ type }) => type !== 'ImportSpecifier')?.local.name;
          imports.push({ from: node.source.value, start: node.start, name });
        }
        for (const specifier of node.specifiers) {
          const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : '*';
          const name =
            specifier.type === 'ImportSpecifier' ? (nameOf(specifier.imported, false) ?? '') : whole;
          scope.declare(specifier.local.name, {
            kind: 'import',
            scope,
            steps: [],
            import: { from: node.source.value, name },
          });
        }
        break;
      case 'ExportNamedDeclaration':
        this.#export(node, scope);
        break;
      case 'ExportDefaultDeclaration':
        exports.set('default', { node: node.declaration, scope });
        break;
      case 'ExportAllDeclaration':
        if (node.exported)
          exports.set(nameOf(node.exported, false) ?? '', { from: node.source.value, name: '*' });
        else stars.push(node.source.value);
        break;
    }
  }

  #noteSpan(node: Node): void {
    const { spans } = this.#module;
    if (spans.has(node.start) && !spans.get(node.start)) spans.set(node.start, node);
  }

  #all(nodes: readonly (Node | null)[] | undefined, scope: Scope): void {
    if (nodes) for (const node of nodes) this.visit(node, scope);
  }

  #children(node: Node, scope: Scope): void {
    for (const field of this.#fields.get(node.type) ?? []) {
      const child = (node as unknown as Record<string, Node | Node[] | null | undefined>)[field];
      if (Array.isArray(child)) this.#all(child, scope);
      else this.visit(child, scope);
    }
  }

  #call(node: NodeOf<'CallExpression'>, scope: Scope): void {
    const { callee, arguments: args } = node;
    const [first] = args;
    this.visit(callee, scope);
    if (!first) return;
    this.#module.candidates.push({ node, callee, args, scope });
    if (first.type === 'Literal' && nameOf(callee, false) === 'require')
      this.#module.imports.push({ from: String(first.value), start: node.start });
    if (callee.type === 'MemberExpression') {
      const method = nameOf(callee.property, callee.computed) ?? '';
      if (MUTATORS.has(method)) this.#write(callee.object, scope);
      if (method === 'assign') this.#write(first, scope);
      if (ITERATORS.has(method) && isFunction(first)) {
        this.#function(first, scope, undefined, { node: callee.object, scope });
        this.#all(args.slice(1), scope);
        return;
      }
    }
    this.#all(args, scope);
  }

  /** `list` is what the first parameter is an item of. */
  #function(
    node: Oxc.Function | Oxc.ArrowFunctionExpression,
    outer: Scope,
    name?: string,
    list?: Place,
  ): void {
    const scope = new Scope(this.#module, outer, { node, name: name ?? node.id?.name });
    if (node.id) {
      const home = node.type === 'FunctionDeclaration' ? outer : scope;
      home.declare(node.id.name, { kind: 'const', scope: home, steps: [], source: { node, scope: outer } });
    }
    node.params.forEach((parameter, index) => {
      this.#all(parameter.decorators, outer);
      const source = index === 0 ? list : undefined;
      this.#bind(parameter, { kind: 'parameter', scope, source }, scope, source ? [undefined] : []);
    });
    this.visit(node.body, scope);
  }

  #variables(node: NodeOf<'VariableDeclaration'>, scope: Scope): void {
    // `declare const t` says that there is a global one, and hides nothing.
    if (node.declare) return;
    const kind = node.kind === 'let' || node.kind === 'var' ? 'let' : 'const';
    const home = node.kind === 'var' ? scope.hoisted : scope;
    for (const { id, init } of node.declarations) {
      for (const [pattern, value] of pairsOf(id, init)) {
        this.#bind(pattern, { kind, scope: home, source: value ? { node: value, scope } : undefined }, scope);
      }
      this.visit(init, scope, id.type === 'Identifier' ? id.name : undefined);
    }
  }

  #loop(node: Oxc.ForOfStatement | Oxc.ForInStatement, outer: Scope): void {
    const { left, right, body } = node;
    const scope = new Scope(this.#module, outer);
    if (left.type === 'VariableDeclaration') {
      const source = node.type === 'ForOfStatement' ? { node: right, scope: outer } : undefined;
      const home = left.kind === 'var' ? scope.hoisted : scope;
      for (const { id } of left.declarations)
        this.#bind(id, { kind: 'const', scope: home, source }, scope, [undefined]);
    } else this.#write(left, outer);
    this.visit(right, outer);
    this.visit(body, scope);
  }

  #bind(pattern: Node, declared: Declared, scope: Scope, steps: Step[] = [], fallback?: Place): void {
    switch (pattern.type) {
      case 'Identifier':
        declared.scope.declare(pattern.name, {
          kind: declared.kind,
          scope: declared.scope,
          source: declared.source,
          steps,
          fallback,
        });
        break;
      case 'TSParameterProperty':
        this.#bind(pattern.parameter, declared, scope, steps);
        break;
      case 'AssignmentPattern':
        this.#bind(pattern.left, declared, scope, steps, { node: pattern.right, scope });
        this.visit(pattern.right, scope);
        break;
      case 'RestElement':
        this.#bind(pattern.argument, { kind: 'other', scope: declared.scope }, scope);
        break;
      case 'ArrayPattern':
        pattern.elements.forEach((item, index) => {
          if (item) this.#bind(item, declared, scope, [...steps, String(index)]);
        });
        break;
      case 'ObjectPattern':
        for (const part of pattern.properties) {
          if (part.type === 'RestElement') this.#bind(part, declared, scope);
          else {
            if (part.computed) this.visit(part.key, scope);
            this.#bind(part.value, declared, scope, [...steps, nameOf(part.key, part.computed)]);
          }
        }
        break;
    }
  }

  #assignment(node: NodeOf<'AssignmentExpression'>, scope: Scope): void {
    const { left, right } = node;
    const value = { node: right, scope };
    this.#write(left, scope, left.type === 'Identifier' ? value : undefined);
    const name =
      left.type === 'MemberExpression' ? nameOf(left.property, left.computed) : nameOf(left, false);
    const target =
      left.type === 'MemberExpression' ? this.#module.code.text.slice(left.start, left.object.end) : '';
    const { exports } = this.#module;
    if (name !== undefined && /^(module\.)?exports$/.test(target)) exports.set(name, value);
    if (name === 'exports' && target === 'module') {
      exports.set('default', value);
      for (const part of right.type === 'ObjectExpression' ? right.properties : []) {
        if (part.type === 'Property')
          exports.set(nameOf(part.key, part.computed) ?? '', { node: part.value, scope });
      }
    }
    this.visit(left, scope);
    if (left.type === 'MemberExpression') this.#property(name, right, scope);
    else this.visit(right, scope, name);
  }

  #property(name: Step, value: Node | null, scope: Scope): void {
    if (name !== undefined && value && value.type !== 'Literal')
      this.#module.properties.push({ name, node: value, scope });
    if (name === 'template' && value?.type.endsWith('Literal')) this.#module.templates.push(value);
    this.visit(value, scope, name);
  }

  #write(target: Node | null, scope: Scope, value?: Place): void {
    const node = target && unwrap(target);
    if (!node) return;
    if (node.type === 'Identifier') this.#module.writes.push({ name: node.name, scope, value });
    else if (node.type === 'MemberExpression') this.#write(node.object, scope);
    else for (const part of partsOfPattern(node)) this.#write(part, scope);
  }

  #export({ declaration, specifiers, source }: NodeOf<'ExportNamedDeclaration'>, scope: Scope): void {
    const { exports } = this.#module;
    for (const { local, exported } of specifiers) {
      const target = source
        ? { from: source.value, name: nameOf(local, false) ?? '' }
        : { node: local, scope };
      exports.set(nameOf(exported, false) ?? '', target);
    }
    const add = (node: Node | null): void => {
      if (node?.type === 'Identifier') exports.set(node.name, { node, scope });
      else if (node) partsOfPattern(node).forEach(add);
    };
    if (declaration?.type === 'VariableDeclaration') for (const { id } of declaration.declarations) add(id);
    else if (declaration && 'id' in declaration) add(declaration.id);
  }
}
