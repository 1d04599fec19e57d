import { extname } from 'node:path';
import { positionFinder } from '../../../core/positions.ts';
import type { Role, Settings } from '../settings.ts';
import { guessCalls, guessPageCalls, namesPattern } from './guess.ts';
import { findKeepComments } from './keep.ts';
import { readSvelte } from './markup/svelte.ts';
import { readVue } from './markup/vue.ts';
import type { Vocabulary } from './script/callees.ts';
import { findScriptCalls } from './script/calls.ts';
import { SCRIPT_ENDINGS } from './script/imports.ts';
import { readLibraries } from './script/libraries.ts';
import { readModule } from './script/parse.ts';
import { findTemplateCalls } from './template.ts';
import type { Call, Sign, Span, Usage } from './usage.ts';

export type SourceKind = 'script' | 'vue' | 'svelte' | 'template' | 'foreign';

/** Files that may ask for texts in a language that hz cannot parse. */
const FOREIGN =
  /^\.(astro|mdx|ejs|eta|hbs|handlebars|njk|pug|jade|svx|twig|liquid|marko|edge|php|gjs|gts|coffee)$/;
const BINARY = /^\.(png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|eot|pdf|zip|gz|mp[34]|webm|ogg|wav|)$/;

export function kindOf(path: string, isView: boolean): SourceKind | undefined {
  const ending = extname(path).toLowerCase();
  if (SCRIPT_ENDINGS.includes(ending)) return 'script';
  if (ending === '.vue' || ending === '.svelte') return ending === '.vue' ? 'vue' : 'svelte';
  // The labels of permissions are templates.
  if (FOREIGN.test(ending) || path.endsWith('rbac_permission.json')) return 'foreign';
  return ending === '.html' || ending === '.htm' || (isView && !BINARY.test(ending)) ? 'template' : undefined;
}

export interface Source {
  readonly path: string;
  /** As locations name it. */
  readonly name: string;
  readonly kind: SourceKind;
  readonly isView: boolean;
}

export interface Findings {
  readonly usages: Usage[];
  readonly keep: string[];
  readonly signs?: readonly Sign[];
  readonly exported?: ReadonlyMap<string, Role> | undefined;
  readonly handed?: ReadonlyMap<string, Role> | undefined;
}

function readTemplate({ path }: Source, text: string, settings: Settings): Call[] {
  // Other programs' HTML need not parse as a template, so a file is held to that only if it may have a call.
  const names = namesPattern(settings);
  const mayCall = new RegExp(String.raw`(?<![\w$])${names}\s*\(|[|,]\s*${names}\b`).test(text);
  const variable = settings.variablePrefix?.split('.')[0];
  const isRead = mayCall || (variable !== undefined && text.includes(`@${variable}`));
  const calls = isRead ? findTemplateCalls(path, text, settings) : [];
  // A guess is of a known call if it starts anywhere up to that call's key.
  const known = new Set<number>();
  for (const { start, argument } of calls) {
    const end = argument?.start ?? start;
    for (let offset = Math.min(start, end); offset <= end; offset++) known.add(offset);
  }
  const guessed = /\$t[cem]?\(/.test(text) ? guessCalls(text, settings) : guessPageCalls(text, settings);
  return [...calls, ...guessed.filter(({ start }) => !known.has(start))];
}

/** Among views, a .js file that exports nothing is a template of a script. */
function isScriptTemplate({ path, isView }: Source, text: string): boolean {
  return (
    isView &&
    /\.js$/.test(path) &&
    /\{\{|\{~/.test(text) &&
    !/^\s*(import|export|module\.exports)\b/m.test(text)
  );
}

/** All that one file says about keys. Throws a `SourceError` if it does not parse. */
export function readSource(
  source: Source,
  text: string,
  settings: Settings,
  vocabulary: Vocabulary,
): Findings {
  const { path, kind } = source;
  const comments = findKeepComments(text);
  const keep = comments.flatMap(({ patterns }) => patterns);
  const declared: Span[] = comments.map(({ lines }) => lines);
  if (kind === 'foreign' || kind === 'template' || isScriptTemplate(source, text)) {
    const calls = kind === 'foreign' ? [] : readTemplate(source, text, settings);
    const guessed = kind === 'template' ? [] : guessCalls(text, settings);
    return {
      usages: toUsages([...calls, ...guessed], source, text, declared, (call) => !call.isLikely),
      keep,
    };
  }

  const marks = kind === 'script' ? comments.flatMap(({ next }) => next ?? []) : [];
  const { code, ending } =
    kind === 'script'
      ? { code: { path, text, isComponent: false, toFile: (offset: number) => offset }, ending: undefined }
      : (kind === 'vue' ? readVue : readSvelte)(path, text);
  const module = readModule(code, ending, marks);
  for (const span of module.spans.values()) if (span) declared.push(span);
  const { calls, exported, handed } = findScriptCalls(module, vocabulary);
  const { signs, unread, isOwn } = readLibraries(module, calls, settings);
  return {
    usages: toUsages(calls.concat(unread), source, text, declared, () => isOwn),
    keep,
    signs,
    exported,
    handed,
  };
}

function toUsages(
  calls: Call[],
  { name }: Source,
  text: string,
  declared: Span[],
  isOwn: (call: Call) => boolean,
): Usage[] {
  if (calls.length === 0) return [];
  const positionOf = positionFinder(text);
  const usages: Usage[] = [];
  for (const call of calls.sort((a, b) => a.start - b.start)) {
    const { role, start, values, isDoubtful, supplied, argument } = call;
    const { line, column } = positionOf(start);
    const location = { file: name, line, column };
    const isDeclared = declared.some((span) => span.start <= start && start <= span.end);
    for (const { text: key, isWhole, origin } of values) {
      if (key === '' && (isWhole ? isDoubtful || role !== 't_all' : isDoubtful && !call.isLikely)) continue;
      const only = values.length === 1 ? argument : undefined;
      usages.push({
        text: key,
        isWhole,
        origin,
        role,
        location,
        isDoubtful,
        isDeclared,
        supplied,
        argument: only,
        isOwn: isOwn(call),
        within: call.within,
      });
    }
  }
  return usages;
}
