import { dirname, extname, relative, sep } from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import { requirePackage } from '../../../core/require.ts';
import { lineEndOf } from '../../../core/text.ts';
import { SourceModule } from '../controllers/source-module.ts';
import type { Blueprint } from './blueprint.ts';

// Both functions only insert text, so what the file had stays as it was, byte for byte.

const insert = (text: string, offset: number, addition: string) =>
  text.slice(0, offset) + addition.replaceAll('\n', lineEndOf(text)) + text.slice(offset);

/** The end of the line at `offset`, if only a comment lies between. */
function pastComment(text: string, offset: number): number {
  return offset + (/^[ \t]*\/\/[^\r\n]*/.exec(text.slice(offset))?.[0].length ?? 0);
}

/** Adds routes to routes.ts with its quotes and semicolons, and by class if that is how it names controllers. */
export function registerInModule(
  text: string,
  path: string,
  blueprint: Blueprint,
  controllerPath: string,
): string {
  const module = new SourceModule(path, path, text);
  const { body } = module.program;
  const imports = body.filter((node) => node.type === 'ImportDeclaration');
  const mark = /['"]/.exec(imports[0]?.source.raw ?? '')?.[0] ?? "'";
  const quote = (value: string) => mark + value + mark;
  const end = imports[0] && text[imports[0].end - 1] !== ';' ? '' : ';';

  const needed: string[] = [];
  let router = [...module.bindings].find(
    ([, binding]) => binding.kind === 'import' && binding.name === 'Router',
  )?.[0];
  if (!router) {
    router = module.bindings.has('Router') ? 'HzRouter' : 'Router';
    needed.push(
      `import { ${router === 'Router' ? router : `Router as ${router}`} } from ${quote('hz/routes')}${end}`,
    );
  }

  const model = imports.find(({ source, specifiers }) => {
    const isUsed = specifiers.some(({ local }) => text.includes(`[${local.name},`));
    return source.value.startsWith('.') && isUsed;
  });
  const byClass = model && !module.bindings.has(blueprint.className);
  if (byClass) {
    const target = relative(dirname(path), controllerPath)
      .split(sep)
      .join('/')
      .slice(0, -extname(controllerPath).length);
    const ending =
      /\.[cm]?[jt]s$/.test(model.source.value) &&
      (/js$/.test(model.source.value) ? '.js' : extname(controllerPath));
    const specifier = `${target.startsWith('.') ? '' : './'}${target}${extname(controllerPath) === '.mjs' ? '.mjs' : ending || ''}`;
    needed.push(`import ${blueprint.className} from ${quote(specifier)}${end}`);
  }

  const lines = blueprint.routes.map(({ action, methods, path: route, name }) => {
    const handler = byClass
      ? `[${blueprint.className}, ${quote(action)}]`
      : quote(`${blueprint.reference}::${action}`);
    const call =
      methods.length > 1 ? `match([${methods.map(quote).join(', ')}], ` : `${methods[0]?.toLowerCase()}(`;
    return `${router}.${call}${quote(route)}, ${handler}).name(${quote(name)})${end}\n`;
  });
  const gap = text === '' || /\n\r?\n$/.test(text) ? '' : text.endsWith('\n') ? '\n' : '\n\n';
  const appended = insert(text, text.length, gap + lines.join(''));
  if (needed.length === 0) return appended;

  const last = imports.at(-1);
  if (last) return insert(appended, pastComment(text, last.end), `\n${needed.join('\n')}`);
  return insert(appended, /^#!.*\r?\n/.exec(text)?.[0].length ?? 0, `${needed.join('\n')}\n\n`);
}

/** Adds routes to routes.json, laid out like its last entry. */
export function registerInJson(given: string, blueprint: Blueprint): string {
  const jsonc: typeof Jsonc = requirePackage('jsonc-parser');
  const text = given.trim() === '' ? '[]\n' : given;
  const list = jsonc.parseTree(text, [], { allowTrailingComma: true }) as Jsonc.Node;
  const last = list.children?.at(-1);
  const sample = last ? text.slice(last.offset, last.offset + last.length) : '{\n    "';
  const margin = last ? /\n([ \t]*)$/.exec(text.slice(0, last.offset))?.[1] : '  ';
  const inner = /^\{\r?\n([ \t]*)/.exec(sample)?.[1];
  const space = inner !== undefined || sample.includes('": ') ? ' ' : '';

  const entries = blueprint.routes.map(({ action, methods, path, name }) => {
    const entry = {
      route: path,
      controller: blueprint.reference,
      action,
      method: methods.length > 1 ? methods : methods[0],
      name,
    };
    const fields = Object.entries(entry).map(
      ([key, value]) => `"${key}":${space}${JSON.stringify(value).replaceAll(',', `,${space}`)}`,
    );
    if (inner !== undefined)
      return `{\n${fields.map((field) => inner + field).join(',\n')}\n${margin ?? ''}}`;
    const padding = sample.startsWith('{ ') ? ' ' : '';
    return `{${padding}${fields.join(`,${space}`)}${padding}}`;
  });
  const lead = margin === undefined ? space : `\n${margin}`;
  const added = entries.map((entry) => lead + entry).join(',');
  if (!last)
    return insert(text, list.offset + 1, /^\[\s*\n/.test(text.slice(list.offset)) ? added : `${added}\n`);

  const end = last.offset + last.length;
  const scanner = jsonc.createScanner(text, true);
  scanner.setPosition(end);
  scanner.scan();
  const hasComma = text[scanner.getTokenOffset()] === ',';
  if (hasComma) return insert(text, pastComment(text, scanner.getPosition()), `${added},`);
  return insert(insert(text, margin === undefined ? end : pastComment(text, end), added), end, ',');
}
