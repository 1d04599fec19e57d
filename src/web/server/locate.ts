import type { Route } from '../../tools/routes/index.ts';
import type { Destination, Site } from './context.ts';
import { findPublicFile } from './static-files.ts';

/** The path of an absolute URL. Parsing the whole URL would take longer than finding the route. */
export function pathOf(url: string): string {
  const start = url.indexOf('/', url.indexOf(':') + 3);
  for (let index = start; index < url.length; index++) {
    const code = url.charCodeAt(index);
    if (code === 0x3f || code === 0x23) return url.slice(start, index);
  }
  return url.slice(start);
}

export function createLocator({
  table,
  loader,
}: Pick<Site, 'table' | 'loader'>): (method: string, path: string) => Destination {
  // `/{slug}` or `/{*rest}` would otherwise swallow /robots.txt. Other routes are spared the look at the disk.
  const isCatchAll = (route: Route) => /^\/[^/]*\{|\*/.test(route.path);
  const catchAlls = new Set(table.routes.filter(isCatchAll));

  function locate(method: string, path: string): Destination {
    const resolution = table.resolve(method, path);
    if (resolution.kind === 'route' && !catchAlls.has(resolution.route)) return resolution;
    const isReading = method === 'GET' || method === 'HEAD';
    if (!isReading && resolution.kind !== 'none') return resolution;

    const file = findPublicFile(loader, path);
    if (file)
      return isReading
        ? { kind: 'file', path: file }
        : { kind: 'wrong-method', allow: ['GET', 'HEAD', 'OPTIONS'] };
    // Relative links in a folder's index.html need the slash.
    const isFolder = resolution.kind === 'none' && isReading && findPublicFile(loader, `${path}/`);
    return isFolder ? { kind: 'redirect', path: `${path}/` } : resolution;
  }

  return (method, path) => {
    try {
      return locate(method, path);
    } catch (error) {
      return { kind: 'failed', error };
    }
  };
}
