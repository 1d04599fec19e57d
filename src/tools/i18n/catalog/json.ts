import { parseJson } from '../../../core/json.ts';
import { badCatalog, type Group, type Member, type Syntax, type Text } from './document.ts';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/[^\r\n]*|\/\*.*?\*\/|[{}[\]]|[\w.+-]+/gs;

function textOf(token: string): string {
  if (token[0] !== '"') return token === 'null' ? '' : token;
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

/** Finds the places in a text that is known to be sound, where commas and colons tell nothing more. */
function outline(text: string): Text | Group {
  let start = 0;
  TOKEN.lastIndex = 0;

  function next(): string {
    let match = TOKEN.exec(text);
    while (match?.[0][0] === '/') match = TOKEN.exec(text);
    start = match?.index ?? 0;
    return match?.[0] ?? '}';
  }
  function value(first: string): Text | Group {
    const from = start;
    if (first !== '{' && first !== '[')
      return { kind: 'text', value: textOf(first), start, end: TOKEN.lastIndex };
    const members: Member[] = [];
    for (let token = next(); token !== '}' && token !== ']'; token = next()) {
      const name = first === '{' ? textOf(token) : String(members.length);
      members.push({ name, start, value: value(first === '{' ? next() : token) });
    }
    return { kind: first === '{' ? 'map' : 'list', members, start: from, end: TOKEN.lastIndex };
  }
  return value(next());
}

export const json: Syntax = {
  extension: '.json',
  empty: '{}\n',
  indent: '  ',
  brackets: ['{', '}'],
  arrow: ': ',
  quote: (text) => JSON.stringify(text),
  parse(text, name) {
    parseJson(text, name);
    const root = outline(text);
    if (root.kind === 'map') return root;
    throw badCatalog(name, text, root.start, 'a catalog must be an object of keys and texts');
  },
};
