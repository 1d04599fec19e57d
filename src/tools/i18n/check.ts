import { positionFinder } from '../../core/positions.ts';
import { compareText } from '../../core/values.ts';
import { type Catalog, type Catalogs, type Entry, readCatalogs } from './catalog/catalogs.ts';
import { livenessOf, undeclaredCalls } from './liveness.ts';
import { findUses } from './namespaces.ts';
import { familyOf, gapsOf, type Message, messagesInUse, withStoredMessages } from './needs.ts';
import { hasPlaceholder, placeholdersIn } from './placeholders.ts';
import { formsOf } from './plurals.ts';
import type { Settings } from './settings.ts';
import type { TextFile } from './text-file.ts';
import { projectName } from './usage/scan.ts';
import { formatLocation, type Location, type Usage } from './usage/usage.ts';

export const PROBLEM_KINDS = ['missing', 'unused', 'placeholder', 'parameter', 'plural', 'syntax'] as const;

export interface Problem extends Location {
  readonly kind: (typeof PROBLEM_KINDS)[number];
  readonly key?: string;
  readonly language?: string;
  readonly message: string;
}

export interface CheckResult {
  readonly files: number;
  readonly keys: number;
  readonly problems: Problem[];
  /** What could not be checked, and why. */
  readonly notes: string[];
}

type Locate = (entry: Entry) => Location;

function locator(settings: Settings): Locate {
  const finders = new Map<TextFile, ReturnType<typeof positionFinder>>();
  return ({ file, offset }) => {
    const find = finders.get(file) ?? positionFinder(file.text);
    finders.set(file, find);
    return { file: projectName(settings, file.path), ...find(offset) };
  };
}

/** The translated forms of a message in one language. */
export function entriesOf(
  { key, isPlural }: Pick<Message, 'key' | 'isPlural'>,
  { entries }: Catalog,
): Entry[] {
  return (isPlural ? formsOf(key) : [key]).flatMap((form) => {
    const entry = entries.get(form);
    return entry?.text ? [entry] : [];
  });
}

/** A plural form may spell its number out, so `:count` is never required of one. */
function placeholdersOf(message: Message, entries: readonly Entry[]): string[] {
  const all = new Set(entries.flatMap(({ text }) => placeholdersIn(text)));
  return [...all].filter((placeholder) => !message.isPlural || placeholder !== ':count');
}

function* gaps(
  message: Message,
  catalogs: Catalogs,
  families: Catalog[][],
  locate: Locate,
  settings: Settings,
): Iterable<Problem> {
  const { key, usages } = message;
  const example = catalogs.flatMap((catalog) => entriesOf(message, catalog))[0];
  const call = usages.find(({ role }) => role === 't' || role === 'tp');
  // `t_exists` and `t_fallback` expect that there may be no text.
  const place = call?.location ?? (example && usages.length === 0 ? locate(example) : undefined);
  for (const family of families) {
    const lacking = gapsOf(message, family, catalogs, settings);
    const language = family[0]?.language ?? '';
    if (lacking.length === 0) continue;
    const [begun] = family.flatMap((catalog) => entriesOf(message, catalog));
    if (begun && !(message.isPlain && lacking.includes(key))) {
      const forms = lacking.map((form) => `"${form}"`).join(', ');
      yield {
        kind: 'plural',
        key,
        language,
        ...locate(begun),
        message: `${language} lacks the plural form ${forms}`,
      };
    } else if (place)
      yield { kind: 'missing', key, language, ...place, message: `"${key}" is missing in ${language}` };
  }
}

function* differences(message: Message, catalogs: Catalogs, locate: Locate): Iterable<Problem> {
  const { key } = message;
  const [model, ...others] = catalogs
    .map((catalog) => ({ language: catalog.language, entries: entriesOf(message, catalog) }))
    .filter(({ entries }) => entries.length > 0);
  const without = (from: Entry[], within: Entry[]) =>
    placeholdersOf(message, from).filter((name) => !within.some(({ text }) => hasPlaceholder(text, name)));
  for (const { language, entries } of others) {
    const [first] = entries;
    if (!model || !first) continue;
    const [lacks, adds] = [without(model.entries, entries), without(entries, model.entries)];
    const parts = [
      lacks.length > 0 && `lacks ${lacks.join(', ')}`,
      adds.length > 0 && `adds ${adds.join(', ')}`,
    ];
    if (!parts.some(Boolean)) continue;
    const text = `"${key}" in ${language} ${parts.filter(Boolean).join(' and ')}, compared with ${model.language}`;
    yield { kind: 'placeholder', key, language, ...locate(first), message: text };
  }
}

function isSupplied(placeholder: string, { supplied, role }: Usage): boolean {
  if (!supplied || role === 't_exists' || (role === 'tp' && placeholder === ':count')) return true;
  if (placeholder.startsWith(':')) return supplied.names?.includes(placeholder.slice(1)) ?? true;
  const position = placeholder.slice(1, -1);
  return Number(position) < supplied.positions || (supplied.names?.includes(position) ?? false);
}

/** Calls are held to the first language that has the text. What only another asks for is a difference. */
function* unsupplied({ key, usages }: Message, catalogs: Catalogs): Iterable<Problem> {
  for (const usage of usages) {
    const asked = { key, isPlural: usage.role === 'tp' };
    const entries =
      catalogs.map((catalog) => entriesOf(asked, catalog)).find(({ length }) => length > 0) ?? [];
    const needed = new Set(entries.flatMap(({ text }) => placeholdersIn(text)));
    const lacking = [...needed].filter((placeholder) => !isSupplied(placeholder, usage));
    if (lacking.length === 0) continue;
    yield {
      kind: 'parameter',
      key,
      ...usage.location,
      message: `the call does not supply ${lacking.join(', ')} for "${key}"`,
    };
  }
}

export function checkTranslations(settings: Settings): CheckResult {
  const catalogs = readCatalogs(settings);
  const scan = findUses(settings, catalogs);
  const locate = locator(settings);
  const families = catalogs.map((catalog) => familyOf(catalog, catalogs));
  const messages = withStoredMessages(catalogs, messagesInUse(scan.usages, settings));
  const problems: Problem[] = scan.failures.map((failure) => ({ kind: 'syntax', ...failure }));

  const [open] = undeclaredCalls(scan);
  const notes: string[] = [];
  if (scan.failures.length > 0) notes.push('Unused keys were not looked for, as a file failed to parse.');
  else if (open) {
    notes.push(
      `The key at ${formatLocation(open.location)} is wholly dynamic, so an unused key may be in use. Add an hz-i18n-keep comment.`,
    );
  }
  const isLive = scan.failures.length > 0 ? () => true : livenessOf(scan, catalogs);
  for (const message of messages.values()) {
    const { key, isPlural } = message;
    const forms = isPlural ? formsOf(key) : [key];
    const [entry] = catalogs.flatMap(({ entries }) => forms.flatMap((form) => entries.get(form) ?? []));
    if (entry && !forms.some(isLive)) {
      problems.push({ kind: 'unused', key, ...locate(entry), message: `"${key}" is not used` });
    } else problems.push(...gaps(message, catalogs, families, locate, settings));
    problems.push(...differences(message, catalogs, locate));
    for (const problem of unsupplied(message, catalogs)) problems.push(problem);
  }
  problems.sort((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column);
  return { files: scan.files, keys: messages.size, problems, notes };
}
