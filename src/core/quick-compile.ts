import { Script } from 'node:vm';
import type { ImportDeclaration, Node } from 'oxc-parser';
import { parseSource } from './syntax.ts';

const TYPE_ONLY =
  /^TS(TypeAnnotation|TypeParameter(Declaration|Instantiation)|(Interface|TypeAlias)Declaration)$/;
const ASSERTION = /^TS(As|Satisfies|NonNull)Expression$/;
const UNSUPPORTED = /^(TS|JSX|Export|Class|Decorator|MetaProperty|ImportExpression)/;
const BRACKET_ON_NEXT_LINE = /^[^\S\n]*\n\s*[([`]/;

interface Survey {
  /** What to leave out, in the order of the source. */
  gaps: { start: number; end: number; isStatement: boolean }[];
  /** The names that the code itself uses. */
  names: Set<string>;
}

/**
 * Code for jiti to run, from a module that only imports and acts, in a tenth of Babel's time. Each statement keeps its
 * line. Nothing for any other module. Imports are looked up by name at each use, so this is for code that runs once.
 */
export function quickCompile(source: string, filename: string): string | undefined {
  try {
    const { body } = parseSource(source, filename).program;
    const survey: Survey = { gaps: [], names: new Set() };
    for (const statement of body) visit(statement, source, survey);

    const imports = body.filter((node) => node.type === 'ImportDeclaration');
    const { loads, getters } = writeImports(imports, /ts$/.test(filename) ? survey.names : undefined);
    const run = `await (async () => { 'use strict'; ${withoutGaps(source, survey)}\n})();`;
    const code = `${loads.join(' ')} with ({ __proto__: null, ${getters.join(', ')} }) ${run}`;
    // Syntax that is left over, such as the mark of an optional parameter, shows here.
    new Script(`(async () => { ${code} })`);
    return code;
  } catch {
    return undefined;
  }
}

function visit(node: Node, source: string, survey: Survey): void {
  const { type, start, end } = node;
  if (type === 'Identifier') survey.names.add(node.name);
  if (type === 'ImportDeclaration' || TYPE_ONLY.test(type)) {
    survey.gaps.push({ start, end, isStatement: /^(Import|TSInterface|TSTypeAlias)/.test(type) });
  } else if (ASSERTION.test(type) && 'expression' in node) {
    const inner = node.expression as Node;
    visit(inner, source, survey);
    const brackets = source.slice(inner.end, end).search(/[^\s)]/);
    survey.gaps.push({ start: inner.end + brackets, end, isStatement: false });
  } else if (UNSUPPORTED.test(type) || ('declare' in node && node.declare)) {
    throw new Error(`${type} needs a full compiler.`);
  } else {
    for (const key in node) {
      const value = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
      const isLabel = (key === 'property' || key === 'key') && 'computed' in node && !node.computed;
      if (typeof value !== 'object' || isLabel) continue;
      for (const child of Array.isArray(value) ? value : [value])
        if (child?.type) visit(child, source, survey);
    }
  }
}

function withoutGaps(source: string, { gaps }: Survey): string {
  let code = '';
  let from = 0;
  for (const { start, end, isStatement } of gaps.sort((a, b) => a.start - b.start)) {
    const lineBreaks = source.slice(start, end).replace(/.+/g, '');
    // Without the semicolon, what stands before and after could read as one statement.
    const endsStatement = isStatement || BRACKET_ON_NEXT_LINE.test(source.slice(end));
    code += source.slice(from, start) + (endsStatement ? ';' : ' ') + lineBreaks;
    from = end;
  }
  return code + source.slice(from);
}

/** As in TypeScript, a module is not loaded if none of its names is among those `used`. */
function writeImports(imports: readonly ImportDeclaration[], used: ReadonlySet<string> | undefined) {
  const loads: string[] = [];
  const getters: string[] = [];
  for (const { specifiers, source, importKind } of imports) {
    const needed = specifiers.filter(({ local }) => used?.has(local.name) ?? true);
    if (importKind === 'type' || (specifiers.length > 0 && needed.length === 0)) continue;
    const module = `__module${loads.length}`;
    loads.push(`const ${module} = await jitiImport(${JSON.stringify(source.value)});`);
    for (const specifier of needed) {
      if (specifier.type === 'ImportSpecifier' && specifier.importKind === 'type') continue;
      const imported = specifier.type === 'ImportSpecifier' ? specifier.imported : { name: 'default' };
      const key = JSON.stringify('name' in imported ? imported.name : imported.value);
      const value = specifier.type === 'ImportNamespaceSpecifier' ? module : `${module}[${key}]`;
      getters.push(`get ${specifier.local.name}() { return ${value}; }`);
    }
  }
  return { loads, getters };
}
