import type { Class, Comment, Expression, ModuleExportName, Node, Program } from 'oxc-parser';
import { UsageError } from '../../../core/errors.ts';
import { parseSource } from '../../../core/syntax.ts';

/** What a name at the top of a module stands for. `start` is where its comment would end. */
export type Binding =
  | { kind: 'import'; from: string; name: string }
  | { kind: 'class'; node: Class; start: number }
  | { kind: 'constant'; node: Expression }
  | { kind: 'other' };

const nameOf = (name: ModuleExportName) => (name.type === 'Identifier' ? name.name : String(name.value));

const WRAPPERS = new Set([
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSInstantiationExpression',
]);

/** Takes off what only speaks to the type checker. */
export function unwrap(node: Node): Node {
  return WRAPPERS.has(node.type) && 'expression' in node ? unwrap(node.expression as Node) : node;
}

/** The top level of one file: what it declares, imports and exports. Nothing in it is run. */
export class SourceModule {
  readonly path: string;
  /** What messages call it. */
  readonly name: string;
  readonly text: string;
  readonly program: Program;
  readonly bindings = new Map<string, Binding>();
  readonly exports = new Map<string, Binding>();
  /** The modules of `export * from`. */
  readonly forwarded: string[] = [];
  readonly #docComments: Comment[];
  readonly #lineStarts = [0];

  constructor(path: string, name: string, text: string) {
    const { program, comments } = parseSource(text, name);
    this.path = path;
    this.name = name;
    this.text = text;
    this.program = program;
    this.#docComments = comments.filter(({ type, value }) => type === 'Block' && value.startsWith('*'));
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1))
      this.#lineStarts.push(end + 1);
    for (const statement of program.body) this.#declare(statement, statement.start);
    for (const statement of program.body) this.#export(statement);
  }

  /** `file:line` */
  placeOf(offset: number): string {
    return `${this.name}:${countUpTo(this.#lineStarts, (start) => start <= offset)}`;
  }

  fail(offset: number, problem: string, hint?: string): never {
    throw new UsageError('bad_route', `${this.placeOf(offset)}: ${problem}`, { hint });
  }

  /** The JSDoc comments that stand directly before `start`, or between there and `end`, among decorators. */
  commentsAt(start: number, end: number): Comment[] {
    const all = this.#docComments;
    const after = countUpTo(all, (comment) => comment.end <= end);
    let first = countUpTo(all, (comment) => comment.end <= start);
    for (let edge = start; first > 0; first--) {
      const comment = all[first - 1] as Comment;
      if (
        this.text
          .slice(comment.end, edge)
          .replace(/\/\/.*|\/\*.*?\*\//g, '')
          .trim() !== ''
      )
        break;
      edge = comment.start;
    }
    return all.slice(first, after);
  }

  #declare(node: Node | null, start: number): void {
    if (node?.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : '*';
        const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : whole;
        this.bindings.set(specifier.local.name, { kind: 'import', from: node.source.value, name });
      }
    } else if (node?.type === 'ExportNamedDeclaration' || node?.type === 'ExportDefaultDeclaration') {
      this.#declare(node.declaration, start);
    } else if (node?.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) {
        if (id.type !== 'Identifier') continue;
        this.bindings.set(
          id.name,
          init && node.kind === 'const' ? bindingOf(init, start) : { kind: 'other' },
        );
      }
    } else if (node && 'id' in node && node.id?.type === 'Identifier' && !isType(node)) {
      this.bindings.set(node.id.name, bindingOf(node, start));
    }
  }

  #export(node: Node): void {
    const local = (name: string): Binding => this.bindings.get(name) ?? { kind: 'other' };
    const bindingFor = (value: Node) => {
      const id = value.type === 'Identifier' ? value : value.type === 'ClassDeclaration' && value.id;
      return id ? local(id.name) : bindingOf(value, node.start);
    };
    if (node.type === 'ExportDefaultDeclaration') this.exports.set('default', bindingFor(node.declaration));
    else if (node.type === 'ExportAllDeclaration' && !node.exported) this.forwarded.push(node.source.value);
    else if (node.type === 'ExportNamedDeclaration' && node.exportKind !== 'type') {
      for (const { local: inner, exported } of node.specifiers) {
        const from = node.source?.value;
        this.exports.set(
          nameOf(exported),
          from ? { kind: 'import', from, name: nameOf(inner) } : local(nameOf(inner)),
        );
      }
      const { declaration } = node;
      for (const item of declaration?.type === 'VariableDeclaration'
        ? declaration.declarations
        : [declaration]) {
        if (item?.id?.type === 'Identifier') this.exports.set(item.id.name, local(item.id.name));
      }
    } else if (node.type === 'ExpressionStatement' && node.expression.type === 'AssignmentExpression') {
      const { left, right } = node.expression;
      if (this.text.slice(left.start, left.end) === 'module.exports')
        this.exports.set('default', bindingFor(right));
    }
  }
}

function isType(node: Node): boolean {
  return node.type === 'TSInterfaceDeclaration' || node.type === 'TSTypeAliasDeclaration';
}

function bindingOf(value: Node, start: number): Binding {
  const node = unwrap(value);
  if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
    return { kind: 'class', node, start: Math.min(start, node.decorators[0]?.start ?? start) };
  }
  return node.type.endsWith('Declaration')
    ? { kind: 'other' }
    : { kind: 'constant', node: node as Expression };
}

/** How many items at the start of a sorted list pass `test`. */
function countUpTo<T>(items: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
