import type { Column, ForeignKey, Relation } from '../catalog/relation.ts';

const KEYWORDS =
  /^(erDiagram|title|acc(Title|Descr)|direction|style|class(Def)?|subgraph|end|one|many|zero|only|to|optionally|u)$/i;

/** Text in quotes. Whatever Mermaid, Markdown or HTML might act on is written as an entity code. */
function quoted(text: string): string {
  const special =
    /[^\p{L}\p{M}\p{N} _.,()-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=direction) |^ |^-|(?<=^\d+)[.)]/giu;
  return `"${text.replace(/\s/g, ' ').replace(special, (character) => `#${character.codePointAt(0)};`)}"`;
}

function entity(id: string): string {
  return /^[A-Za-z]([\w]*[A-Za-z\d])?$/.test(id) && !KEYWORDS.test(id) && !/direction$/i.test(id)
    ? id
    : quoted(id);
}

/** Types and names of attributes cannot be quoted, so they lose what the grammar does not allow. */
function word(text: string): string {
  const allowed = text
    .replace(/[^\w()[\]\p{L}-]|[\u0080-\u00bf]/gu, '_')
    .replace(/^(?![\p{L}_])|^(?=[PFU]K\b)/iu, '_');
  // Markdown would draw _a_ as an italic a.
  return allowed.replace(/^(_.*[^_])_+$/, '$1');
}

function attribute(column: Column, { primaryKey, foreignKeys, uniqueKeys }: Relation): string {
  const { name, type, comment } = column;
  const keys = [
    primaryKey.includes(name) && 'PK',
    foreignKeys.some(({ columns }) => columns.includes(name)) && 'FK',
    uniqueKeys.some((key) => key.length === 1 && key[0] === name) && 'UK',
  ].filter(Boolean);
  const typeWord = word(type.declared.replace(/,\s*/g, '-').replaceAll('"', '') || 'any');
  const note = [word(name) !== name && name, comment].filter(Boolean).join(': ');
  return [typeWord, word(name), keys.join(', '), note && quoted(note)].filter(Boolean).join(' ');
}

function relationship(child: Relation, { columns, target }: ForeignKey): string {
  const isOptional = child.columns.some(({ name, notNull }) => columns.includes(name) && !notNull);
  const isWithin = (key: string[]) => key.length > 0 && key.every((name) => columns.includes(name));
  const isOneToOne = [child.primaryKey, ...child.uniqueKeys].some(isWithin);
  const isIdentifying = columns.every((name) => child.primaryKey.includes(name));
  const line = `${isOptional ? '|o' : '||'}${isIdentifying ? '--' : '..'}${isOneToOne ? 'o|' : 'o{'}`;
  return `${entity(target)} ${line} ${entity(child.id)} : ${quoted(columns.join(', '))}`;
}

/** A Mermaid entity-relationship diagram of the tables. */
export function mermaidSource(relations: Relation[]): string {
  const tables = relations.filter(({ isView }) => !isView);
  const boxes = tables.flatMap((table) => [
    `${entity(table.id)} {`,
    ...table.columns.map((column) => `  ${attribute(column, table)}`),
    '}',
  ]);
  const lines = tables.flatMap((table) => table.foreignKeys.map((key) => relationship(table, key)).sort());
  return `${['erDiagram', ...boxes, ...lines].join('\n  ')}\n`;
}
