import type { Route } from '../../../tools/routes/route.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';

export function routeJson({ method, path, name, handler, middleware, source }: Route) {
  return {
    method,
    path,
    name: name ?? null,
    handler: handler.label,
    middleware: middleware.map(({ label }) => label),
    source,
  };
}

/** Leaves out the columns that no route has anything in. */
export function formatRoutes(
  routes: readonly Route[],
  { style }: Output,
  access = (_route: Route) => '',
): string {
  const methodColours = { GET: style.green, POST: style.yellow, DELETE: style.red, ANY: style.magenta };
  const columns: [
    title: string,
    cell: (route: Route) => string,
    paint?: (text: string, route: Route) => string,
  ][] = [
    ['METHOD', (route) => route.method, (text) => (methodColours[text as 'GET'] ?? style.blue)(text)],
    ['PATH', (route) => route.path, (text) => text.replace(/\{.*?\}/g, (param) => style.cyan(param))],
    ['NAME', (route) => route.name ?? ''],
    [
      'HANDLER',
      ({ handler }) => handler.label,
      (text, { handler }) => (handler.kind === 'missing' ? style.red(`${text} (missing)`) : text),
    ],
    [
      'MIDDLEWARE',
      (route) => route.middleware.map((use) => use.label + ('missing' in use ? ' (missing)' : '')).join(', '),
    ],
    ['ACCESS', access, (text) => (text === 'nobody' ? style.yellow(text) : text)],
    ['SOURCE', (route) => route.source, (text) => style.dim(text)],
  ];
  const shown = columns.filter(([, cell]) => routes.some(cell));
  return formatTable([
    shown.map(([title]) => style.bold(title)),
    ...routes.map((route) => shown.map(([, cell, paint = String]) => paint(printable(cell(route)), route))),
  ]);
}
