import type * as Jsonc from 'jsonc-parser';
import { parseJson } from '../../../core/json.ts';
import { requirePackage } from '../../../core/require.ts';
import { badCatalog, type Group, type Member, type Syntax, type Text } from './document.ts';

function convert(node: Jsonc.Node, text: string): Text | Group {
  const start = node.offset;
  const end = start + node.length;
  if (node.type === 'string') return { kind: 'text', value: node.value, start, end };
  if (node.type !== 'object' && node.type !== 'array') {
    return { kind: 'text', value: node.type === 'null' ? '' : text.slice(start, end), start, end };
  }
  const members = (node.children ?? []).map((child, index): Member => {
    const [name, value = child] = child.type === 'property' ? (child.children ?? []) : [];
    return { name: name?.value ?? String(index), start: child.offset, value: convert(value, text) };
  });
  return { kind: node.type === 'object' ? 'map' : 'list', members, start, end };
}

export const json: Syntax = {
  extension: '.json',
  empty: '{}\n',
  indent: '  ',
  brackets: ['{', '}'],
  arrow: ': ',
  quote: (text) => JSON.stringify(text),
  parse(text, name) {
    // The tree below forgives everything, so the shared reader has its say first.
    parseJson(text, name);
    const { parseTree }: typeof Jsonc = requirePackage('jsonc-parser');
    const tree = parseTree(text, [], { allowTrailingComma: true });
    const root = tree && convert(tree, text);
    if (root?.kind === 'map') return root;
    throw badCatalog(name, text, root?.start ?? 0, 'a catalog must be an object of keys and texts');
  },
};
