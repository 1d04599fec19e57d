import { fromEntries, member, withMember } from './arrays.ts';
import { Reference } from './boundary.ts';
import { constantValue } from './constants.ts';
import { CALLBACK_POSITIONS, CONSTRUCTS, REFERENCE_POSITIONS } from './functions/index.ts';
import { written } from './markup.ts';
import { numberLiteral } from './numbers.ts';
import { BINARY, UNARY } from './operators.ts';
import { callable, lookUp, method, missingVariable, readMember, resolveFunction, share } from './runtime.ts';
import {
  type Expression,
  ExpressionError,
  type ExpressionOf,
  rootVariable,
  visitExpression,
} from './tree.ts';
import { toBoolean } from './values.ts';

const quote = JSON.stringify;
const LOGICAL: Readonly<Record<string, string>> = { '&&': '&&', and: '&&', '||': '||', or: '||' };

/**
 * Writes JavaScript for expressions that share their variables. Names and strings from the source reach the
 * code only as JSON strings, and it calls only what `link` hands it. It expects `environment` and
 * `scope` to be in reach.
 */
export class CodeWriter {
  readonly #links = new Map<unknown, string>();
  readonly #declarations: string[] = [];
  readonly #functions = new Map<string, string>();
  readonly #variables = new Map<string, string>();
  readonly #parameters: Map<string, string>[] = [];
  /** The variables that have parts assigned, each with its set of arrays that may change in place. */
  readonly #owners = new Map<string, string>();
  readonly #assigned = new Set<string>();
  #names = 0;
  /** Holds the object whose key is being read. One serves all places, which keeps the stack frame small. */
  readonly #container = this.local();

  /** `targets` are assigned by other means than an operator, as a loop's variables are. */
  constructor(expressions: readonly Expression[], targets: readonly Expression[] = []) {
    for (const target of targets) this.#noteTarget(target);
    for (const expression of expressions) {
      visitExpression(expression, (node) => {
        if (node.kind === 'assign' || node.kind === 'update') this.#noteTarget(node.target);
        if (node.kind !== 'call') return;
        const name = node.name.toLowerCase();
        const changed = node.args.filter(
          (_, index) => name === 'unset' || REFERENCE_POSITIONS.get(name) === index,
        );
        for (const target of changed) this.#noteTarget(target);
      });
    }
  }

  #noteTarget(target: Expression): void {
    if (target.kind === 'array') for (const { value } of target.items) this.#noteTarget(value);
    const name = rootVariable(target)?.name;
    if (name === undefined) return;
    this.#assigned.add(name);
    if (target.kind === 'member' && !this.#owners.has(name)) this.#owners.set(name, this.local('new Set()'));
  }

  /** The name under which the code can use `value`. */
  link(value: unknown): string {
    const name = this.#links.get(value) ?? `link${this.#links.size}`;
    this.#links.set(value, name);
    return name;
  }

  call(helper: unknown, ...args: (string | number | boolean)[]): string {
    return `${this.link(helper)}(${args.join(', ')})`;
  }

  /** Declares a JavaScript variable. */
  local(initial = 'undefined'): string {
    const name = `local${this.#names++}`;
    this.#declarations.push(`let ${name} = ${initial};`);
    return name;
  }

  /** Makes a function of `environment` and `scope` from statements that use this writer's code. */
  build<Compiled>(body: string): Compiled {
    const links = [...this.#links.values()].map((name, index) => `const ${name} = links[${index}];`);
    const inner = `${this.#declarations.join('\n')}\n${body}`;
    const code = `'use strict';\n${links.join('\n')}\nreturn function (environment, scope) {\n${inner}\n};`;
    return new Function('links', code)([...this.#links.keys()]);
  }

  /** Code for a scope that holds the variables as they are now, and `extra` over them. */
  currentScope(extra: readonly (readonly [name: string, code: string])[]): string {
    const assigned = [...this.#assigned].map(
      (name) => `[${quote(name)}, ${this.#shared(name, this.#variable(name))}]`,
    );
    const entries = [...assigned, ...extra.map(([name, code]) => `[${quote(name)}, ${code}]`)];
    if (entries.length === 0) return 'scope';
    return `{ values: new Map([${entries.join(', ')}].filter((entry) => entry[1] !== undefined)), outer: scope }`;
  }

  test(node: Expression): string {
    return this.call(toBoolean, this.value(node));
  }

  value(node: Expression): string {
    switch (node.kind) {
      case 'string':
        return this.#constant(written(node.value));
      case 'number':
        return this.#constant(numberLiteral(node.text));
      case 'constant':
        return this.#constant(constantValue(node.name));
      case 'variable':
      case 'member':
        return this.#shared(rootVariable(node)?.name, this.#read(node));
      case 'array':
        return this.#array(node);
      case 'call':
        return this.#call(node);
      case 'invoke':
        return `${this.#callee(node.callee)}(${node.args.map((arg) => this.value(arg)).join(', ')})`;
      case 'unary':
        return this.call(UNARY[node.operator as keyof typeof UNARY], this.value(node.operand));
      case 'binary':
        return this.#binary(node.operator, node.left, node.right);
      case 'conditional':
        return this.#conditional(node);
      case 'assign':
        return this.#assignment(node);
      case 'update':
        return this.#update(node);
      case 'arrow':
        return this.#arrow(node);
    }
  }

  /** Code that stores the result of `code` in `target`, and gives that result. */
  assign(target: Expression, code: string): string {
    if (target.kind === 'variable') return `(${this.#variable(target.name)} = ${code})`;
    const result = this.local();
    if (target.kind === 'array') {
      const steps = target.items.map(({ key, value }, index) =>
        this.assign(
          value,
          this.call(readMember, 'environment', result, key ? this.value(key) : index, value.start),
        ),
      );
      return `(${[`${result} = ${code}`, ...steps, result].join(', ')})`;
    }
    const name = rootVariable(target)?.name;
    if (name === undefined) throw new ExpressionError('expected a variable.', target.start);
    const keys: string[] = [];
    for (let node: Expression = target; node.kind === 'member'; node = node.object) {
      keys.unshift(node.key ? this.value(node.key) : 'undefined');
    }
    const variable = this.#variable(name);
    const changed = this.call(
      withMember,
      variable,
      `[${keys.join(', ')}]`,
      result,
      this.#owners.get(name) ?? 'new Set()',
    );
    return `(${result} = ${code}, ${variable} = ${changed}, ${result})`;
  }

  #constant(value: unknown): string {
    const isSimple =
      value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
    return isSimple ? quote(value) : this.link(value);
  }

  #variable(name: string): string {
    const known =
      this.#parameters.findLast((level) => level.has(name))?.get(name) ?? this.#variables.get(name);
    if (known) return known;
    const local = this.local(this.call(lookUp, 'scope', quote(name)));
    this.#variables.set(name, local);
    return local;
  }

  #function(name: string): string {
    const local =
      this.#functions.get(name) ??
      this.local(this.call(resolveFunction, 'environment', 'scope', quote(name)));
    this.#functions.set(name, local);
    return local;
  }

  #shared(name: string | undefined, code: string): string {
    const owned = name === undefined ? undefined : this.#owners.get(name);
    return owned ? this.call(share, owned, code) : code;
  }

  /** Looks at a value without keeping it. */
  #read(node: Expression): string {
    if (node.kind === 'variable') {
      const local = this.#variable(node.name);
      const missing = this.call(missingVariable, 'environment', 'scope', quote(node.name), node.start);
      return `(${local} === undefined ? ${missing} : ${local})`;
    }
    if (node.kind !== 'member') return this.value(node);
    if (node.via === '?->') return `(${this.#probe(node)} ?? null)`;
    const [object, key] = [this.#read(node.object), this.#key(node)];
    const general = (container: string) =>
      this.call(readMember, 'environment', container, key, node.key?.start ?? node.start);
    if (node.key?.kind !== 'string') return general(object);
    // Written out at each place, V8 learns the object's shape there. Nothing is inherited, so the key is its own.
    const it = this.#container;
    const isPlain = `(${it} = ${object}) && Object.getPrototypeOf(${it}) === Object.prototype`;
    const name = quote(node.key.value);
    return `((${isPlain} && !(${name} in Object.prototype) ? ${it}[${name}] : null) ?? ${general(it)})`;
  }

  /** Like `#read`, but what is not there is undefined and no error. */
  #probe(node: Expression): string {
    if (node.kind === 'variable') return this.#variable(node.name);
    return node.kind === 'member'
      ? this.call(member, this.#probe(node.object), this.#key(node))
      : this.value(node);
  }

  #probeAndKeep(node: Expression): string {
    return this.#shared(rootVariable(node)?.name, this.#probe(node));
  }

  #key(node: ExpressionOf<'member'>): string {
    if (!node.key) throw new ExpressionError('"[]" can only be assigned to.', node.end - 2);
    return this.value(node.key);
  }

  #array({ items }: ExpressionOf<'array'>): string {
    if (items.every(({ key }) => !key)) return `[${items.map(({ value }) => this.value(value)).join(', ')}]`;
    const entries = items.map(
      ({ key, value }) => `[${key ? this.value(key) : 'undefined'}, ${this.value(value)}]`,
    );
    return this.call(fromEntries, `[${entries.join(', ')}]`);
  }

  #binary(operator: string, left: Expression, right: Expression): string {
    if (operator === '??') return `(${this.#probeAndKeep(left)} ?? ${this.value(right)})`;
    const logical = LOGICAL[operator];
    if (logical) return `(${this.test(left)} ${logical} ${this.test(right)})`;
    return this.call(BINARY[operator], this.value(left), this.value(right));
  }

  #conditional({ test, yes, no }: ExpressionOf<'conditional'>): string {
    if (yes) return `(${this.test(test)} ? ${this.value(yes)} : ${this.value(no)})`;
    const first = this.local();
    return `(${this.call(toBoolean, `${first} = ${this.value(test)}`)} ? ${first} : ${this.value(no)})`;
  }

  #assignment({ operator, target, value }: ExpressionOf<'assign'>): string {
    return this.assign(target, operator ? this.#binary(operator, target, value) : this.value(value));
  }

  #update({ operator, prefix, target }: ExpressionOf<'update'>): string {
    const before = this.local();
    const after = this.assign(target, this.call(UNARY[operator], `${before} = ${this.value(target)}`));
    return prefix ? after : `(${after}, ${before})`;
  }

  #arrow({ parameters, body }: ExpressionOf<'arrow'>): string {
    const names = new Map(parameters.map((name) => [name, `parameter${this.#names++}`]));
    this.#parameters.push(names);
    const code = `((${[...names.values()].join(', ')}) => ${this.value(body)})`;
    this.#parameters.pop();
    return code;
  }

  #callee(node: Expression): string {
    if (node.kind === 'arrow') return this.#arrow(node);
    if (node.kind === 'string') return this.#function(node.value);
    if (node.kind !== 'member') return this.call(callable, this.value(node), node.start);
    return this.call(
      method,
      'environment',
      this.value(node.object),
      this.#key(node),
      node.via === '.',
      node.start,
    );
  }

  #call({ name, args, start }: ExpressionOf<'call'>): string {
    const word = name.toLowerCase();
    const [first] = args;
    if (CONSTRUCTS.includes(word)) {
      if (!first) throw new ExpressionError(`${word}() needs an argument.`, start);
      if (word === 'empty') return `(!${this.call(toBoolean, this.#probe(first))})`;
      if (word === 'isset')
        return `(${args.map((arg) => `(${this.#probe(arg)} ?? null) !== null`).join(' && ')})`;
      return `(${args.map((arg) => this.assign(arg, 'undefined')).join(', ')}, null)`;
    }
    const codes = args.map((arg, index) => {
      if (CALLBACK_POSITIONS.get(word) === index && arg.kind !== 'constant') return this.#callee(arg);
      if (REFERENCE_POSITIONS.get(word) !== index || !rootVariable(arg)) {
        return word === 'count' ? this.#read(arg) : this.value(arg);
      }
      return `new ${this.link(Reference)}(${this.#probeAndKeep(arg)}, (value) => ${this.assign(arg, 'value')})`;
    });
    return `${this.#function(name)}(${codes.join(', ')})`;
  }
}
