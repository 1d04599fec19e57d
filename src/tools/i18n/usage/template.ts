import { type Expression, rootVariable, visitExpression } from '../../../core/expression/tree.ts';
import { expressionsOf, parseTemplate } from '../../view/index.ts';
import type { Settings } from '../settings.ts';
import { SourceError } from './source-error.ts';
import { type Call, concatenate, firstValueIndex, type Supplied, UNKNOWN, type Value } from './usage.ts';

/** A variable stays unknown even if the template sets it, as any included view can set it too. */
function valuesOf(node: Expression, path: string): Value[] {
  const of = (part: Expression) => valuesOf(part, path);
  switch (node.kind) {
    case 'string':
      return [{ text: node.value, isWhole: true, origin: { path, offset: node.start + 1 } }];
    case 'number':
      return /^(0|[1-9]\d*)$/.test(node.text) ? [{ text: node.text, isWhole: true }] : [UNKNOWN];
    case 'conditional':
      return [...of(node.yes ?? node.test), ...of(node.no)];
    case 'binary':
      if (node.operator === '??') return [...of(node.left), ...of(node.right)];
      return node.operator === '.' ? concatenate(of(node.left), of(node.right)) : [UNKNOWN];
    default:
      return [UNKNOWN];
  }
}

/** What `@a.b[@c]` reads, written with dots. */
function pathsOf(node: Expression, path: string): Value[] {
  if (node.kind === 'variable')
    return [{ text: node.name, isWhole: true, origin: { path, offset: node.start + 1 } }];
  if (node.kind !== 'member') return [UNKNOWN];
  const section = concatenate(pathsOf(node.object, path), [{ text: '.', isWhole: true }]);
  return concatenate(section, node.key ? valuesOf(node.key, path) : [UNKNOWN]);
}

/** The key of a dictionary's variable. With the prefix `DICT.`, `@DICT` itself stands for any key. */
function keyBehind(prefix: string, { text, isWhole, origin }: Value): Value[] {
  if (!text.startsWith(prefix)) return prefix.startsWith(isWhole ? `${text}.` : text) ? [UNKNOWN] : [];
  return [
    {
      text: text.slice(prefix.length),
      isWhole,
      origin: origin && { ...origin, offset: origin.offset + prefix.length },
    },
  ];
}

function suppliedBy(args: readonly Expression[]): Supplied {
  const supplied: Supplied = { positions: 0, names: [] };
  for (const argument of args) {
    const items = argument.kind === 'array' ? argument.items : [{ key: undefined }];
    for (const { key } of items) {
      if (!key) supplied.positions++;
      else if (key.kind === 'string') supplied.names?.push(key.value);
      else supplied.names = undefined;
    }
    if (!['array', 'string', 'number'].includes(argument.kind)) supplied.names = undefined;
  }
  return supplied;
}

function calleeName(node: Expression): string | undefined {
  if (node.kind === 'call') return node.name;
  if (node.kind !== 'invoke') return undefined;
  const { callee } = node;
  if (callee.kind === 'variable') return callee.name;
  return callee.kind === 'member' && callee.key?.kind === 'string' ? callee.key.value : undefined;
}

export function findTemplateCalls(
  path: string,
  text: string,
  { functions, variablePrefix }: Settings,
): Call[] {
  const template = parseTemplate(text);
  const [problem] = template.problems;
  if (problem) throw new SourceError(problem.offset, problem.message);

  const calls: Call[] = [];
  /** The `@a` and `@a.b` of `@a.b.c`. */
  const inner = new Set<Expression>();
  const visit = (node: Expression) => {
    const { start } = node;
    const variable = variablePrefix === undefined || inner.has(node) ? undefined : rootVariable(node);
    if (variable && variablePrefix !== undefined) {
      for (let part = node; part.kind === 'member'; part = part.object) inner.add(part.object);
      const values = pathsOf(node, path).flatMap((value) => keyBehind(variablePrefix, value));
      calls.push({ role: 't', start, values, isDoubtful: variablePrefix === '' });
    }
    const role = functions.get(calleeName(node) ?? '');
    const args = node.kind === 'call' || node.kind === 'invoke' ? node.args : [];
    const [key] = args;
    if (!role || !key) return;
    const supplied = suppliedBy(args.slice(firstValueIndex(role)));
    calls.push({ role, start, values: valuesOf(key, path), isDoubtful: false, supplied, argument: key });
  };
  for (const expression of expressionsOf(template)) visitExpression(expression, visit);
  return calls;
}
