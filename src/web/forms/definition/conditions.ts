import { compileExpression } from '../../../core/expression/compile.ts';
import { BUILT_INS, builtIn, CONSTRUCTS } from '../../../core/expression/functions/index.ts';
import { parseExpression } from '../../../core/expression/parse.ts';
import { didYouMean } from '../../../core/expression/runtime.ts';
import { type Expression, ExpressionError, visitExpression } from '../../../core/expression/tree.ts';
import { suggest } from '../../../core/words.ts';
import {
  type Condition,
  dottedName,
  type Field,
  isUnconditional,
  lineOf,
  memberOf,
  sectionsOf,
  treeOf,
} from './model.ts';

/** The variable for the form's parameters, unless a field has its name. */
export const PARAMS = 'params';

const SYNTAX = { bareVariables: true };

function pathOf(node: Expression): string[] | undefined {
  if (node.kind === 'variable') return [node.name];
  if (node.kind !== 'member' || node.key?.kind !== 'string') return undefined;
  const start = pathOf(node.object);
  return start && [...start, node.key.value];
}

/** Throws `ExpressionError`. */
export function compileCondition(source: string): Condition {
  const paths: string[][] = [];
  const locals = new Set<string>();
  const read = new Set<Expression>();
  visitExpression(parseExpression(source, SYNTAX), (node) => {
    if (node.kind === 'assign' || node.kind === 'update') {
      throw new ExpressionError('a condition cannot assign. Compare with ==.');
    }
    if (node.kind === 'call' && !builtIn(node.name) && !CONSTRUCTS.includes(node.name.toLowerCase())) {
      throw new ExpressionError(
        `there is no function "${node.name}".${didYouMean(node.name, BUILT_INS.keys())}`,
      );
    }
    if (node.kind === 'invoke')
      throw new ExpressionError('values have no methods. Use a function, such as in_array.');
    if (node.kind === 'arrow') for (const name of node.parameters) locals.add(name);
    const path = pathOf(node);
    if (path && !read.has(node)) paths.push(path);
    if (path && node.kind === 'member') read.add(node.object);
  });
  return { run: compileExpression(source, SYNTAX), paths: paths.filter(([name = '']) => !locals.has(name)) };
}

/** The fields that a condition reads, looked for from `scope` outwards. Throws if one does not exist. */
export function fieldsReadBy({ paths }: Condition, scope: Field): Field[] {
  const groups = lineOf(scope).filter(({ type }) => type === 'group');
  return paths.flatMap(([name = '', ...keys]) => {
    let field = groups.map((group) => memberOf(group, name)).find(Boolean);
    if (!field && name === PARAMS) return [];
    if (!field) throw unknownField(name, groups);
    for (const key of keys) {
      if (field.type !== 'group') break;
      const group: Field = field;
      field = memberOf(group, key);
      if (!field) throw unknownField(key, [group]);
    }
    return field;
  });
}

function unknownField(name: string, groups: readonly Field[]): ExpressionError {
  const known = groups.flatMap(({ children }) => children.map(({ key }) => key));
  return new ExpressionError(`there is no field "${name}". ${suggest(name, known)}`);
}

/** The fields whose values decide whether `field` is shown. */
function decidersOf(field: Field, root: Field): Field[] {
  const sections = sectionsOf(field);
  const outer = sections.some(isUnconditional) ? [] : sections.flatMap(({ show, page }) => [show, page.show]);
  return [
    ...lineOf(field).flatMap(({ show, parent }) => (show && parent ? fieldsReadBy(show, parent) : [])),
    ...outer.flatMap((show) => (show ? fieldsReadBy(show, root) : [])),
  ];
}

/** A field that could hide itself, and the way round: it has no value while hidden, so nothing would bring it back. */
export function findCycle(root: Field): { field: Field; names: string[] } | undefined {
  const cleared = new Set<Field>();
  const trail: Field[] = [];
  function visit(field: Field): Field[] | undefined {
    if (cleared.has(field)) return undefined;
    if (trail.includes(field)) return [...trail.slice(trail.indexOf(field)), field];
    trail.push(field);
    for (const decider of decidersOf(field, root)) {
      const cycle = visit(decider);
      if (cycle) return cycle;
    }
    trail.pop();
    cleared.add(field);
    return undefined;
  }
  for (const start of treeOf(root)) {
    const cycle = visit(start);
    if (cycle?.[0]) return { field: cycle[0], names: cycle.map(dottedName) };
  }
  return undefined;
}
