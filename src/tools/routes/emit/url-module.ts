import { compareText } from '../../../core/values.ts';
import { type Param, paramsOf } from '../pattern.ts';
import type { Route } from '../route.ts';
import type { RouteTable } from '../table.ts';

export const GENERATED = '// Written by `hz routes build`. Changes here are lost.';

const TYPES = {
  int: 'number',
  float: 'number',
  bool: 'boolean',
  string: 'string | number',
  wildcard: 'string',
};

/** It imports nothing, so that a browser's bundle can hold it too. */
const RUNTIME = `interface Param {
  name: string;
  type: string;
  optional?: boolean;
  fallback?: unknown;
  prefix?: string;
  suffix?: string;
}

export type RouteName = keyof Routes;

export interface UrlOptions<Name extends RouteName = RouteName> {
  language?: Routes[Name]['language'];
  query?: Record<string, string | number | boolean | readonly (string | number)[] | null | undefined>;
}

type Arguments<Name extends RouteName> = Record<string, never> extends Routes[Name]['params']
  ? [params?: Routes[Name]['params'], options?: UrlOptions<Name>]
  : [params: Routes[Name]['params'], options?: UrlOptions<Name>];

/** The path of a named route. */
export function url<Name extends RouteName>(name: Name, ...rest: Arguments<Name>): string {
  const [params = {}, options = {}] = rest as [Record<string, unknown>?, { language?: string; query?: object }?];
  const fail = (problem: string): never => {
    throw new Error(\`Cannot make the URL of "\${String(name)}": \${problem}.\`);
  };
  const paths = PATHS.get(name) ?? fail('there is no such route');
  const segments = [...(paths['*'] ?? paths[options.language ?? PRIMARY] ?? fail('that language does not have it'))];

  const textOf = (param: Param) => String(params[param.name] ?? param.fallback ?? '');
  for (let last = segments[segments.length - 1]; typeof last === 'object'; last = segments[segments.length - 1]) {
    if (!last.optional || (textOf(last) !== '' && textOf(last) !== String(last.fallback ?? ''))) break;
    segments.pop();
  }
  const parts = segments.flatMap((segment) => {
    if (typeof segment === 'string') return [segment];
    const text = textOf(segment) || fail(\`"\${segment.name}" is missing\`);
    const isNumber = segment.type === 'int' ? Number.isSafeInteger : segment.type === 'float' && Number.isFinite;
    if (isNumber && !isNumber(Number(text))) fail(\`"\${segment.name}" must be of the type \${segment.type}\`);
    if (segment.type === 'wildcard') return text.split('/').filter(Boolean);
    return [(segment.prefix ?? '') + text + (segment.suffix ?? '')];
  });
  if (parts.includes('.') || parts.includes('..')) fail('a segment cannot be "." or ".."');

  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(options.query ?? {})) {
    for (const item of [value ?? []].flat()) query.append(key, String(item));
  }
  return \`/\${parts.map(encodeURIComponent).join('/')}\${String(query) && \`?\${query}\`}\`;
}
`;

/** A module whose `url(name, params)` does not compile with a wrong name, parameter or language. */
export function formatUrlModule(table: RouteTable): string {
  const quote = JSON.stringify;
  const entries = table
    .names()
    .sort(compareText)
    .map((name) => {
      // Where a name is used twice, the first route has it.
      const routes = table.named(name).toReversed();
      const byLanguage = new Map(routes.map((route) => [route.localized?.language ?? '*', route]));
      const first = routes.at(-1) as Route;
      const fields = paramsOf(table.patternOf(first)).map(({ name: key, type, optional }) => {
        return `${quote(key)}${optional || Object.hasOwn(first.defaults, key) ? '?' : ''}: ${TYPES[type]}`;
      });
      const languages = byLanguage.has('*')
        ? Object.keys(table.languages?.locales ?? {})
        : [...byLanguage.keys()];
      const language =
        languages
          .sort(compareText)
          .map((id) => quote(id))
          .join(' | ') || 'never';
      const paths = [...byLanguage].map(([id, route]) => [
        id,
        table
          .patternOf(route)
          .map((segment) => (typeof segment === 'string' ? segment : compact(segment, route))),
      ]);
      return {
        type: `  ${quote(name)}: { params: ${fields.length > 0 ? `{ ${fields.join('; ')} }` : 'Record<string, never>'}; language: ${language} };\n`,
        data: `PATHS.set(${quote(name)}, ${quote(Object.fromEntries(paths))});\n`,
      };
    });

  return `${GENERATED}

export interface Routes {
${entries.map(({ type }) => type).join('')}}

const PRIMARY = ${quote(table.languages?.primary ?? '*')};
const PATHS = new Map<string, Record<string, (string | Param)[]>>();
${entries.map(({ data }) => data).join('')}
${RUNTIME}`;
}

function compact({ name, type, optional, prefix, suffix }: Param, { defaults }: Route): object {
  const fallback = Object.hasOwn(defaults, name) ? defaults[name] : undefined;
  return {
    name,
    type,
    optional: optional || undefined,
    fallback,
    prefix: prefix || undefined,
    suffix: suffix || undefined,
  };
}
