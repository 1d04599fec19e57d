import { compareText } from '../../core/values.ts';
import { type Catalogs, readCatalogs } from './catalog/catalogs.ts';
import { entriesOf } from './check.ts';
import { withStoredMessages } from './needs.ts';
import { placeholdersIn } from './placeholders.ts';
import type { Settings } from './settings.ts';

/** The arguments that fill the text of the first language that has one. */
function argumentsFor(key: string, isPlural: boolean, catalogs: Catalogs): string {
  const entries = catalogs
    .map((catalog) => entriesOf({ key, isPlural }, catalog))
    .find(({ length }) => length > 0);
  // Until there is a text, nothing is known about its placeholders.
  if (!entries) return 'unknown[]';
  const placeholders = [...new Set(entries.flatMap(({ text }) => placeholdersIn(text)))].sort();
  const positions = placeholders
    .filter((name) => name.startsWith('{'))
    .map((name) => Number(name.slice(1, -1)));
  const names = placeholders.filter((name) => name.startsWith(':') && !(isPlural && name === ':count'));
  const listed = Array.from({ length: Math.max(-1, ...positions) + 1 }, () => 'MessageValue');
  const named =
    names.length > 0 ? [`{ ${names.map((name) => `${name.slice(1)}: MessageValue`).join('; ')} }`] : [];
  const spread = `[${[...listed, ...named].join(', ')}]`;
  return listed.length === 0
    ? spread
    : `${spread} | [${[`readonly [${listed.join(', ')}]`, ...named].join(', ')}]`;
}

/** A declaration file that makes a wrong key or parameter a compile error. */
export function generateTypes(settings: Settings): { text: string; keys: number } {
  const catalogs = readCatalogs(settings);
  const messages = [...withStoredMessages(catalogs).values()].sort((a, b) => compareText(a.key, b.key));
  const isStored = (key: string) => catalogs.some(({ entries }) => entries.has(key));
  const line = (key: string, isPlural: boolean) =>
    `    ${JSON.stringify(key)}: ${argumentsFor(key, isPlural, catalogs)};`;
  // A language with one form needs no suffix, so a plain text with `:count` serves `tp` too.
  const counts = (key: string) => catalogs.some(({ entries }) => entries.get(key)?.text.includes(':count'));
  const lines = [
    '// Written by `hz i18n types`. Run it again when the catalogs change.',
    "import type { MessageValue } from 'hz/i18n';",
    '',
    "declare module 'hz/i18n' {",
    '  interface Messages {',
    ...messages.filter(({ key }) => isStored(key)).map(({ key }) => line(key, false)),
    '  }',
    '  interface PluralMessages {',
    ...messages.filter(({ key, isPlural }) => isPlural || counts(key)).map(({ key }) => line(key, true)),
    '  }',
    '}',
  ];
  return { text: `${lines.join('\n')}\n`, keys: messages.length };
}
