import type { ArrowFunctionExpression, Function as FunctionNode, Node, TSType } from 'oxc-parser';
import { parseSource } from '../../../core/syntax.ts';
import type { Parameter, ResponseType } from '../route.ts';
import { unwrap } from './source-module.ts';

export type Callee = FunctionNode | ArrowFunctionExpression;

const BY_NAME = new Map<string, Parameter['receives']>([
  ['params', 'params'],
  ['context', 'context'],
  ['ctx', 'context'],
  ['request', 'request'],
  ['PathParams', 'params'],
  ['Context', 'context'],
  ['Request', 'request'],
]);

/** The parts of a type that are neither null nor undefined, looking through Promise. */
function partsOf(type: TSType | undefined): TSType[] {
  if (!type || /^TS(Undefined|Null|Void|Never)Keyword$/.test(type.type)) return [];
  if (type.type === 'TSUnionType') return type.types.flatMap(partsOf);
  if (type.type === 'TSTypeReference' && typeName(type) === 'Promise')
    return partsOf(type.typeArguments?.params[0]);
  return [type];
}

function typeName(type: TSType | undefined): string {
  if (type?.type !== 'TSTypeReference') return type?.type ?? '';
  return type.typeName.type === 'Identifier' ? type.typeName.name : '';
}

export function readParameters(callee: Callee): Parameter[] {
  const parameters: Parameter[] = [];
  for (const node of callee.params) {
    const target =
      node.type === 'AssignmentPattern' ? node.left : node.type === 'RestElement' ? node.argument : node;
    const name = target.type === 'Identifier' ? target.name : '';
    if (name === 'this') continue;
    const { typeAnnotation, optional } = target as {
      typeAnnotation?: { typeAnnotation: TSType };
      optional?: boolean;
    };
    const declared = typeName(partsOf(typeAnnotation?.typeAnnotation)[0]);
    const initial =
      node.type === 'AssignmentPattern' && node.right.type === 'Literal' ? typeof node.right.value : '';

    let receives = BY_NAME.get(declared) ?? BY_NAME.get(name.replace(/^_/, '')) ?? 'value';
    if (receives === 'value' && (!name || declared === 'TSTypeLiteral')) receives = 'params';
    // A method that takes all the values at once is called as a function handler is.
    if (parameters.length === 1 && parameters[0]?.receives === 'params' && receives !== 'request')
      receives = 'context';
    if (node.type === 'RestElement') receives = 'rest';

    const isA = (kind: string) => (declared || initial).toLowerCase().replace(/^ts|keyword$/g, '') === kind;
    const type = isA('number') ? 'float' : isA('boolean') ? 'bool' : 'string';
    parameters.push({ name, receives, type, optional: Boolean(optional) || node !== target });
  }
  return parameters;
}

function declaredType(type: TSType): ResponseType | undefined {
  const name = typeName(type);
  if (/^(TSStringKeyword|Html)$/.test(name)) return 'html';
  if (/^(Uint8Array|Buffer|ArrayBuffer|Blob|File|ReadableStream|Readable)$/.test(name)) return 'binary';
  return /^(Response|Respondable|View|TS(Any|Unknown)Keyword)$/.test(name) ? undefined : 'json';
}

const MADE_BY = new Map<string, ResponseType>([
  ['json', 'json'],
  ['sendJson', 'json'],
  ['html', 'html'],
  ['view', 'html'],
  ['xml', 'xml'],
  ['text', 'text'],
  ['download', 'binary'],
  ['Uint8Array', 'binary'],
  ['Blob', 'binary'],
]);

function calleeName(node: Node): string {
  if (node.type === 'Identifier') return node.name;
  // Compiled code calls an import as `(0, module.name)(…)`.
  if (node.type === 'SequenceExpression') {
    const last = node.expressions.at(-1);
    return last?.type === 'MemberExpression' ? calleeName(last.property) : '';
  }
  if (node.type !== 'MemberExpression') return '';
  return node.object.type === 'ThisExpression' || calleeName(node.object) === 'Response'
    ? calleeName(node.property)
    : '';
}

function returnedTypes(expression: Node): ResponseType[] {
  const node = unwrap(expression);
  if (node.type === 'ObjectExpression' || node.type === 'ArrayExpression') return ['json'];
  if (node.type === 'TemplateLiteral' || (node.type === 'Literal' && typeof node.value === 'string'))
    return ['html'];
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(returnedTypes);
  if (node.type === 'AwaitExpression') return returnedTypes(node.argument);
  const callee = node.type === 'TaggedTemplateExpression' ? node.tag : 'callee' in node && node.callee;
  const type = callee && MADE_BY.get(calleeName(callee));
  return type ? [type] : [];
}

const MAY_HOLD_RETURN = /^(Block|If|Try|Catch|Switch|For|While|DoWhile|Labeled)/;
const NESTED_STATEMENTS = ['body', 'consequent', 'alternate', 'block', 'handler', 'finalizer', 'cases'];

function typesReturnedIn(node: Node | Node[] | null | undefined, types: ResponseType[] = []): ResponseType[] {
  if (Array.isArray(node)) for (const statement of node) typesReturnedIn(statement, types);
  else if (node?.type === 'ReturnStatement' && node.argument) types.push(...returnedTypes(node.argument));
  else if (node && MAY_HOLD_RETURN.test(node.type)) {
    const children = node as unknown as Record<string, Node | Node[] | null | undefined>;
    for (const key of NESTED_STATEMENTS) if (children[key]) typesReturnedIn(children[key], types);
  }
  return types;
}

/** What a function answers with, by its return type or else its return statements. Nothing if that is mixed. */
export function readResponseType({ returnType, body }: Callee): ResponseType | undefined {
  let types = partsOf(returnType?.typeAnnotation).flatMap((part) => declaredType(part) ?? []);
  if (types.length === 0 && body)
    types = body.type === 'BlockStatement' ? typesReturnedIn(body) : returnedTypes(body);
  return new Set(types).size === 1 ? types[0] : undefined;
}

/** The syntax of a function or method that exists only as a value. Nothing for a native or bound one. */
export function parseFunction(value: unknown): Callee | undefined {
  const text = Function.prototype.toString.call(value);
  for (const wrapped of [`(${text})`, `({${text}})`]) {
    try {
      const [statement] = parseSource(wrapped, 'function.ts').program.body;
      const expression = statement?.type === 'ExpressionStatement' ? statement.expression : undefined;
      const [property] = expression?.type === 'ObjectExpression' ? expression.properties : [];
      const node = property?.type === 'Property' ? property.value : expression;
      if (node?.type === 'FunctionExpression' || node?.type === 'ArrowFunctionExpression') return node;
    } catch {
      // A method is no expression by itself; the next form makes it one.
    }
  }
  return undefined;
}
