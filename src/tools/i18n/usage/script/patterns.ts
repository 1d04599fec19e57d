import type { Node } from 'oxc-parser';
import { calledName, unwrap } from './scope.ts';

export function partsOfPattern(node: Node): (Node | null)[] {
  if (node.type === 'ArrayPattern') return node.elements;
  if (node.type === 'ObjectPattern') return node.properties;
  if (node.type === 'Property') return [node.value];
  if (node.type === 'AssignmentPattern') return [node.left];
  return node.type === 'RestElement' ? [node.argument] : [];
}

/** The patterns of a declaration with their values: `[a, b] = await Promise.all([x, y])` is `a = x, b = y`. */
export function pairsOf(pattern: Node, value: Node | null): [pattern: Node, value: Node | null][] {
  const call = pattern.type === 'ArrayPattern' && value ? unwrap(value) : undefined;
  const list = call?.type === 'CallExpression' && calledName(call) === 'all' ? call.arguments[0] : undefined;
  if (list?.type !== 'ArrayExpression' || list.elements.some((item) => item?.type === 'SpreadElement'))
    return [[pattern, value]];
  return partsOfPattern(pattern).flatMap((part, index) =>
    part ? [[part, list.elements[index] ?? null]] : [],
  );
}
