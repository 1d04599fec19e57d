import { UsageError } from '../../../core/errors.ts';
import type { Resolution } from '../../../tools/routes/table.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { formatTable } from '../../table.ts';
import { formatRoutes, routeJson } from './shared.ts';

function pathOf(url: string): string {
  const absolute = /^https?:\/\//i.test(url)
    ? url
    : `http://localhost${url.startsWith('/') ? '' : '/'}${url}`;
  if (URL.canParse(absolute)) return new URL(absolute).pathname;
  throw new UsageError('bad_usage', `${url} is neither a path nor a URL.`);
}

function outcomeOf(resolution: Resolution, method: string): { status: number; text: string } {
  if (resolution.kind === 'malformed') return { status: 400, text: 'The path has a bad escape.' };
  if (resolution.kind === 'wrong-method') {
    return {
      status: method === 'OPTIONS' ? 204 : 405,
      text: `The path allows ${resolution.allow.join(', ')}.`,
    };
  }
  return { status: 404, text: '' };
}

const match = projectAction(async ({ args: [verb = '', url = ''], config, out, found }) => {
  const { loadRoutes } = await import('../../../tools/routes/load.ts');
  const { nearMisses } = await import('../../../tools/routes/near-misses.ts');
  if (!/^[a-z]+$/i.test(verb))
    throw new UsageError('bad_usage', `"${verb}" is no method. Write it first, as in: GET ${verb}`);
  const method = verb.toUpperCase();
  const table = await loadRoutes(await config());

  let path = pathOf(url);
  let resolution = table.resolve(method, path);
  const redirect = resolution.kind === 'redirect' ? resolution.path : undefined;
  if (redirect) {
    out.info(`${path} redirects to ${redirect}`);
    path = redirect;
    resolution = table.resolve(method, path);
  }

  if (resolution.kind === 'route') {
    const { route, params } = resolution;
    const values = Object.entries(params).map(([name, value]) =>
      printable(`${name} = ${JSON.stringify(value)}`),
    );
    out.result({ route: routeJson(route), params, redirect }, () =>
      [formatRoutes([route], out), '', ...values].join('\n').trim(),
    );
    return;
  }

  const { status, text } = outcomeOf(resolution, method);
  const misses = nearMisses(table, method, path);
  const rows = misses.map(({ route, reason }) =>
    ['', route.method, route.path, reason, route.source].map(printable),
  );
  const json = misses.map(({ route, reason }) => ({ route: routeJson(route), reason }));
  out.result({ route: null, params: null, status, nearMisses: json }, () => {
    const verdict = printable(`No route matches ${method} ${path} (${status}). ${text}`).trim();
    return rows.length > 0 ? `${verdict}\n\nNear misses:\n${formatTable(rows)}` : verdict;
  });
  found();
});

export function addMatch(routes: Command): void {
  routes
    .command('match')
    .description('show which route takes a request, or the near misses')
    .argument('<method>', 'such as GET')
    .argument('<url>', 'a path or a whole URL')
    .addHelpText('after', examples('hz routes match GET /products/7'))
    .action(match);
}
