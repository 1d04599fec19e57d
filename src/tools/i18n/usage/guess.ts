import type { Settings } from '../settings.ts';
import { type Call, unreadCall } from './usage.ts';

/** The text so far, and the quote if it is closed before anything is put in. */
const QUOTED = String.raw`(?<quote>['"\x60])(?<key>(?:(?!\k<quote>)[^$\\\n{#]){0,500})(?<closing>\k<quote>(?!\s*[+.~]))?`;
const ATTRIBUTE = /\b(?:data-i18n|i18n-?key|keypath)=(?:"([^"]{1,500})"|'([^']{1,500})'|\{)/gi;
const PIPED = /(['"])([^'"\n]{1,500})\1\s*\|\s*(?:t|trans|translate|transloco|i18next)\b/g;

export function namesPattern({ functions }: Pick<Settings, 'functions'>): string {
  return `(?:${[...functions.keys()].map((name) => name.replace(/\W/g, '\\$&')).join('|')})`;
}

function guessed(start: number, text: string, isWhole = true): Call {
  return { role: 't', start, values: [{ text, isWhole }], isDoubtful: true, isLikely: true };
}

function* functionCalls(text: string, settings: Pick<Settings, 'functions'>): Iterable<Call> {
  const name = String.raw`(?<![\w'’]|function\s)(?<name>${namesPattern(settings)}|\$t[cem]|__n?)`;
  // Handlebars writes `{{t "key"}}` and `{{t key}}`.
  const opening = String.raw`(?:[\s(]{1,40}${QUOTED}|\((?!\s*\))|(?<=\{\{\s?\w+)\s(?=\w))`;
  for (const { index, groups = {} } of text.matchAll(new RegExp(name + opening, 'g'))) {
    const role = settings.functions.get(groups.name ?? '') ?? 't';
    yield { ...guessed(index, groups.key ?? '', groups.closing !== undefined), role };
  }
}

function* attributeCalls(text: string): Iterable<Call> {
  for (const { 1: double, 2: single, index } of text.matchAll(ATTRIBUTE)) {
    const keys = double ?? single;
    if (keys === undefined || text[index - 1] === ':') yield unreadCall(index);
    // `data-i18n="[title]a.b;c.d"` has two keys.
    for (const part of keys?.split(';') ?? []) {
      const key = part.replace(/^\s*\[[^\]]*\]/, '').trim();
      const [start = ''] = key.split(/[{<$#]/);
      yield guessed(index, start, start === key);
    }
  }
  for (const { 2: key = '', index } of text.matchAll(PIPED)) yield guessed(index, key);
}

/** Whatever looks like a call for a text, in code that is not parsed. `from` is where `text` starts in its file. */
export function guessCalls(text: string, settings: Pick<Settings, 'functions'>, from = 0): Call[] {
  const calls = [...functionCalls(text, settings), ...attributeCalls(text)];
  return calls.map((call) => ({ ...call, start: from + call.start }));
}

/** The same for what a browser runs in a page: its scripts, its attributes, and the filters of other libraries. */
export function guessPageCalls(text: string, settings: Settings): Call[] {
  const scripts = [...text.matchAll(/<script\b.*?(?:<\/script|$)|=\s*(?:"[^"]*"|'[^']*')/gis)];
  const inScripts = scripts.flatMap(({ 0: script, index }) =>
    script.includes('(')
      ? [...functionCalls(script, settings)].map((call) => ({ ...call, start: index + call.start }))
      : [],
  );
  return [...inScripts, ...attributeCalls(text)];
}
