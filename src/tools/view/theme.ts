import { HzError } from '../../core/errors.ts';
import { normalizeNewlines } from '../../core/text.ts';
import type { Source } from './errors.ts';

/** Stands for "no layout". */
export const NO_LAYOUT = '*';

export interface LayoutRule {
  /** A path without its slashes at either end, in which `*` is any text; or `main` or `bare`. */
  readonly pattern: string;
  readonly layout: string;
  readonly line: number;
}

const trimSlashes = (path: string) => path.split('/').filter(Boolean).join('/');
const unquoted = (text: string) => text.trim().replace(/^(["'])(.*)\1$/, '$2');

/** The `[theme.templates]` section. An INI library would lose the lines, and reorder a path such as `404`. */
export function readLayoutRules({ name, text }: Source): LayoutRule[] {
  let section = '';
  return normalizeNewlines(text)
    .split('\n')
    .flatMap((whole, index) => {
      const entry = whole.replace(/(?:^|\s)[;#].*/, '').trim();
      const heading = /^\[(.*)\]$/.exec(entry)?.[1];
      section = heading?.trim().toLowerCase() ?? section;
      if (heading !== undefined || entry === '' || section !== 'theme.templates') return [];
      const [, pattern, layout] = /^([^=]+)=(.+)$/.exec(entry) ?? [];
      if (!pattern || !layout)
        throw new HzError('bad_view', `${name}:${index + 1}:1: expected "path = layout".`);
      return [{ pattern: trimSlashes(unquoted(pattern)), layout: unquoted(layout), line: index + 1 }];
    });
}

/** Without a regular expression, whose time a request's path could blow up. */
function matches(pattern: string, path: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined || !path.startsWith(first)) return false;
  let from = first.length;
  for (const piece of rest) {
    const index = path.indexOf(piece, from);
    if (index < 0) return false;
    from = index + piece.length;
  }
  return path.length - last.length >= from && path.endsWith(last);
}

/** The layout for the first of `paths` that has a rule. An exact rule beats patterns; of those the first wins. */
export function layoutForPath(rules: readonly LayoutRule[], paths: readonly string[]): string | undefined {
  const candidates = rules.filter(({ pattern }) => pattern !== 'main' && pattern !== 'bare');
  for (const path of paths.map(trimSlashes)) {
    const rule =
      candidates.find(({ pattern }) => pattern === path) ??
      candidates.find(({ pattern }) => matches(pattern, path));
    if (rule) return rule.layout;
  }
  return undefined;
}
