import { UsageError } from '../../core/errors.ts';
import { nearest } from '../../core/words.ts';
import { joinPath, paramsOf, parsePattern } from './pattern.ts';
import type { Problem, Route } from './route.ts';
import type { Languages } from './settings.ts';

/** Prefixes count by whole segments: `/api` does not cover `/apiary`. */
export function isGlobalPath(path: string, global: readonly string[]): boolean {
  return global.some(
    (entry) => entry.startsWith('/') && `${path}/`.startsWith(joinPath(entry, '.').slice(0, -1)),
  );
}

/** Puts each route under each language. `root` is what answers `/` from then on. */
export function localize(routes: readonly Route[], languages: Languages, root: Route): Route[] {
  const localized = routes.flatMap((route): Route[] => {
    if (isGlobal(route, languages)) return [route];
    return Object.keys(languages.locales).flatMap((language) => {
      const rule = ruleFor(route, languages, language);
      if (rule === false) return [];
      if (rule !== undefined) checkRule(route, rule, `multilang.rules.${language}.${route.name}`);
      return {
        ...route,
        path: joinPath(language, rule ?? route.path),
        localized: { language, path: route.path },
      };
    });
  });
  const hasRoot = localized.some(({ path, method }) => path === '/' && ['GET', 'ANY'].includes(method));
  return hasRoot ? localized : [root, ...localized];
}

function isGlobal({ name, path }: Route, { global }: Languages): boolean {
  return (name !== undefined && global.includes(name)) || isGlobalPath(path, global);
}

export function ruleFor({ name }: Route, { rules }: Languages, language: string): string | false | undefined {
  const own = rules[language] ?? {};
  return name !== undefined && Object.hasOwn(own, name) ? own[name] : undefined;
}

function checkRule(route: Route, rule: string, setting: string): void {
  const describe = (path: string) =>
    paramsOf(parsePattern({ ...route, path, source: setting }))
      .map(({ type, name, optional }) => `{${type}:${name}${optional ? '?' : ''}}`)
      .sort()
      .join(' ');
  if (describe(rule) === describe(route.path)) return;
  throw new UsageError('bad_config', `${setting}: ${rule} must have the same parameters as ${route.path}.`);
}

/** Settings that name no route, or that leave one out of every language. */
export function languageProblems(routes: readonly Route[], languages: Languages, source: string): Problem[] {
  const names = new Set(routes.flatMap((route) => route.name ?? []));
  const uses = [
    ...languages.global
      .filter((entry) => !entry.startsWith('/'))
      .map((name) => ({ name, setting: 'global' })),
    ...Object.entries(languages.rules).flatMap(([language, rules]) =>
      Object.keys(rules).map((name) => ({ name, setting: `rules.${language}` })),
    ),
  ];
  const problems: Problem[] = [];
  for (const { name, setting } of uses.filter((use) => !names.has(use.name))) {
    const meant = nearest(name, names);
    const message = `multilang.${setting} names "${name}", which is no route.${meant ? ` Did you mean "${meant}"?` : ''}`;
    problems.push({ kind: 'language', message, source });
  }
  for (const route of routes.filter((candidate) => !isGlobal(candidate, languages))) {
    if (Object.keys(languages.locales).every((language) => ruleFor(route, languages, language) === false)) {
      problems.push({
        kind: 'unreachable',
        message: `"${route.name}" is left out of every language.`,
        source: route.source,
      });
    }
  }
  return problems;
}
