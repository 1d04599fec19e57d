import type { Node } from 'oxc-parser';
import { concatenate, type Supplied, UNKNOWN, type Value } from '../usage.ts';
import type { Imports } from './imports.ts';
import { type Binding, calledName, nameOf, type Place, type Scope, type Step, unwrap } from './scope.ts';

/** An expression that stands for itself, or `undefined` for one that only running the code would show. */
type Possible = Place | undefined;

/** Most calls have no values, and what is kept for each call adds up. */
const NOTHING_SUPPLIED: Supplied = { positions: 0, names: [] };
const MAX_STEPS = 5000;
const MAX_DEPTH = 200;

/** Works out what one expression can come to, through constants, branches and concatenation. */
export class Evaluator {
  readonly #imports: Imports;
  #steps = 0;
  #depth = 0;

  constructor(imports: Imports) {
    this.#imports = imports;
  }

  values(place: Place, steps: readonly Step[] = []): Value[] {
    if (place.node.type === 'Literal' && steps.length === 0) return this.#texts(place);
    return this.#within([UNKNOWN], () =>
      this.#descend(this.#possible(place), steps).flatMap((found) =>
        found ? this.#texts(found) : [UNKNOWN],
      ),
    );
  }

  supplied(args: readonly Node[], scope: Scope): Supplied {
    if (args.length === 0) return NOTHING_SUPPLIED;
    const supplied: Supplied = { positions: 0, names: [] };
    for (const argument of args) {
      const node = unwrap(argument);
      if (node.type === 'ObjectExpression') {
        for (const part of node.properties) {
          const name = part.type === 'Property' ? nameOf(part.key, part.computed) : undefined;
          if (name === undefined) supplied.names = undefined;
          else supplied.names?.push(name);
        }
        continue;
      }
      const items = node.type === 'ArrayExpression' ? node.elements : [node];
      supplied.positions += items.some((item) => item?.type === 'SpreadElement') ? Infinity : items.length;
      const isPlain = (found: Possible) =>
        /^(Literal|TemplateLiteral|(Binary|Array)Expression)$/.test(found?.node.type ?? '');
      if (!this.#possible({ node, scope }).every(isPlain)) supplied.names = undefined;
    }
    return supplied;
  }

  /** Constants can refer to each other in circles, or double at each step. */
  #within<Result>(otherwise: Result, work: () => Result): Result {
    if (++this.#steps > MAX_STEPS || this.#depth > MAX_DEPTH) return otherwise;
    this.#depth++;
    const result = work();
    this.#depth--;
    return result;
  }

  #texts({ node, scope }: Place): Value[] {
    const { code } = scope.module;
    const literal = (text: string, start: number): Value[] => [
      { text, isWhole: true, origin: { path: code.path, offset: code.toFile(start + 1) } },
    ];
    const of = (part: Node) => this.values({ node: part, scope });
    switch (node.type) {
      case 'Literal':
        if (typeof node.value === 'string') return literal(node.value, node.start);
        return typeof node.value === 'number' ? [{ text: String(node.value), isWhole: true }] : [];
      case 'TemplateLiteral': {
        const [head, ...rest] = node.quasis.map(({ value }) => value.cooked ?? value.raw);
        return node.expressions.reduce(
          (values, part, index) =>
            concatenate(concatenate(values, of(part)), [{ text: rest[index] ?? '', isWhole: true }]),
          literal(head ?? '', node.start),
        );
      }
      case 'BinaryExpression': {
        if (node.operator !== '+') return [UNKNOWN];
        const [left, right] = [of(node.left), of(node.right)];
        // Two numbers would be added, not joined.
        const hasNumber = (values: Value[]) => values.some(({ isWhole, origin }) => isWhole && !origin);
        return hasNumber(left) && hasNumber(right) ? [UNKNOWN] : concatenate(left, right);
      }
      case 'ArrayExpression':
        return this.values({ node, scope }, [undefined]);
      case 'ObjectExpression':
        return this.values({ node, scope }, ['id']);
      case 'ArrowFunctionExpression':
        return this.#selected(node.body, scope).map(({ text, isWhole }) => ({
          text: text.slice(1),
          isWhole,
        }));
      case 'CallExpression':
        return this.#joined(node, scope);
      default:
        return [UNKNOWN];
    }
  }

  /** The path of i18next's selector `$ => $.a.b`, with a dot before each step. */
  #selected(body: Node, scope: Scope): Value[] {
    const node = unwrap(body);
    if (node.type === 'Identifier') return [{ text: '', isWhole: true }];
    if (node.type !== 'MemberExpression') return [UNKNOWN];
    const name = nameOf(node.property, node.computed);
    const step =
      name === undefined ? this.values({ node: node.property, scope }) : [{ text: name, isWhole: true }];
    return concatenate(concatenate(this.#selected(node.object, scope), [{ text: '.', isWhole: true }]), step);
  }

  /** `[a, b].join('.')` and `a.concat(b)`. */
  #joined({ callee, arguments: args }: Extract<Node, { type: 'CallExpression' }>, scope: Scope): Value[] {
    if (callee.type !== 'MemberExpression') return [UNKNOWN];
    const of = (node: Node | null) => (node ? this.values({ node, scope }) : [UNKNOWN]);
    const method = nameOf(callee.property, callee.computed);
    const object = unwrap(callee.object);
    if (method === 'concat' && /Literal$/.test(object.type))
      return args.map(of).reduce(concatenate, of(object));
    const [separator] = args;
    if (method !== 'join' || !separator || object.type !== 'ArrayExpression') return [UNKNOWN];
    const [first = [UNKNOWN], ...rest] = object.elements.map(of);
    return rest.reduce((values, next) => concatenate(concatenate(values, of(separator)), next), first);
  }

  #possible(place: Place): Possible[] {
    const { scope } = place;
    const node = unwrap(place.node);
    const of = (part: Node) => this.#within([undefined], () => this.#possible({ node: part, scope }));
    switch (node.type) {
      case 'ConditionalExpression':
        return [...of(node.consequent), ...of(node.alternate)];
      case 'LogicalExpression':
        return node.operator === '&&' ? of(node.right) : [...of(node.left), ...of(node.right)];
      case 'Identifier': {
        const binding = scope.find(node.name);
        if (!binding) return node.name === 'undefined' ? [] : [undefined];
        return this.#within([undefined], () => this.#ofBinding(binding));
      }
      case 'MemberExpression': {
        const name = nameOf(node.property, node.computed);
        const whole = node.object.type === 'Identifier' ? scope.find(node.object.name)?.import : undefined;
        if (whole?.name === '*' && name !== undefined) return this.#imported(whole.from, name, scope);
        const keys =
          name === undefined ? this.values({ node: node.property, scope }) : [{ text: name, isWhole: true }];
        const steps = keys.every(({ isWhole }) => isWhole) ? keys.map(({ text }) => text) : [undefined];
        const objects = of(node.object);
        return steps.flatMap((step) => this.#descend(objects, [step]));
      }
      case 'CallExpression': {
        const [first] = node.arguments;
        const isFreeze = scope.module.code.text.slice(node.callee.start, node.callee.end) === 'Object.freeze';
        const isDefinition = /^defineMessages?$/.test(calledName(node) ?? '');
        return (isFreeze || isDefinition) && first ? of(first) : [{ node, scope }];
      }
      default:
        return [{ node, scope }];
    }
  }

  #imported(from: string, name: string, { module }: Scope): Possible[] {
    const target = this.#imports.follow({ from, name }, module);
    return 'node' in target ? this.#within([undefined], () => this.#possible(target)) : [undefined];
  }

  #ofBinding(binding: Binding): Possible[] {
    const { source, steps, fallback, scope } = binding;
    // A component's markup and its parent can change a `let` too.
    const mayChange =
      (binding.kind === 'let' && scope.module.code.isComponent) || scope.module.writesTo(binding).length > 0;
    if (mayChange) return [undefined];
    if (binding.import) return this.#imported(binding.import.from, binding.import.name, scope);
    const given = source ? this.#descend(this.#possible(source), steps) : [undefined];
    return fallback ? [...given, ...this.#possible(fallback)] : given;
  }

  #descend(start: Possible[], steps: readonly Step[]): Possible[] {
    return steps.reduce(
      (objects, step) =>
        objects.flatMap((object) =>
          object ? this.#within([undefined], () => this.#parts(object, step)) : [undefined],
        ),
      start,
    );
  }

  #parts({ node, scope }: Place, step: Step): Possible[] {
    const members = membersOf(node);
    // Whatever has no name of its own may override the one that is asked for, or shift its index.
    const isExact = step !== undefined && members.every(({ name }) => name !== undefined);
    const chosen = isExact ? members.filter(({ name }) => name === step).slice(-1) : members;
    if (chosen.length === 0 || (step !== undefined && !isExact)) return [undefined];
    return chosen.flatMap(({ value }) => {
      if (!value) return [undefined];
      if (value.type !== 'SpreadElement') return this.#possible({ node: value, scope });
      return this.#descend(this.#possible({ node: value.argument, scope }), [undefined]);
    });
  }
}

function membersOf(node: Node): { name: Step; value: Node | null }[] {
  switch (node.type) {
    case 'ArrayExpression':
      return node.elements.map((value, index) => ({
        name: value?.type === 'SpreadElement' ? undefined : String(index),
        value,
      }));
    case 'ObjectExpression':
      return node.properties.map((part) =>
        part.type === 'Property'
          ? { name: nameOf(part.key, part.computed), value: part.value }
          : { name: undefined, value: part },
      );
    case 'TSEnumDeclaration':
      return node.body.members.map(({ id, initializer }) => ({
        name: nameOf(id, false),
        value: initializer,
      }));
    default:
      return [];
  }
}
