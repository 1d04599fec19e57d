import type { Catalog, Catalogs } from './catalog/catalogs.ts';
import { lineageOf } from './languages.ts';
import type { Use } from './namespaces.ts';
import { baseOf, formsOf, neededForms } from './plurals.ts';
import type { Settings } from './settings.ts';

/** A text that the project has or asks for. A plural one has a key for each form. */
export interface Message {
  readonly key: string;
  /** It is asked for without a count, or never with one. */
  isPlain: boolean;
  isPlural: boolean;
  readonly usages: Use[];
}

/** The messages that calls name, in the order of the sources. */
export function messagesInUse(
  usages: readonly Use[],
  { enablePluralization }: Settings,
): Map<string, Message> {
  const messages = new Map<string, Message>();
  for (const usage of usages) {
    const { text: key, role } = usage;
    if (!usage.isWhole || usage.isDoubtful || role === 't_all') continue;
    const message = messages.get(key) ?? { key, isPlain: false, isPlural: false, usages: [] };
    messages.set(key, message);
    message.usages.push(usage);
    if (role === 'tp' && enablePluralization) message.isPlural = true;
    else if (role !== 't_exists') message.isPlain = true;
  }
  return messages;
}

/** Adds the catalogs' own messages to `messages`. `step_one` is a plural form only beside another, such as `step_other`. */
export function withStoredMessages(
  catalogs: Catalogs,
  messages = new Map<string, Message>(),
): Map<string, Message> {
  const stored = new Set(catalogs.flatMap(({ entries }) => [...entries.keys()]));
  const isPlural = (base: string) =>
    messages.get(base)?.isPlural ||
    stored.has(`${base}_plural`) ||
    (stored.has(`${base}_one`) && (stored.has(`${base}_other`) || stored.has(`${base}_many`)));
  for (const storedKey of stored) {
    const key = isPlural(baseOf(storedKey)) ? baseOf(storedKey) : storedKey;
    const message = messages.get(key) ?? {
      key,
      isPlain: !isPlural(key),
      isPlural: isPlural(key),
      usages: [],
    };
    messages.set(key, message);
  }
  return messages;
}

/** The keys that a language needs for a message. New plural forms are spelt as in the first language. */
export function neededKeys(message: Message, catalog: Catalog, [source]: Catalogs): string[] {
  const { key, isPlain } = message;
  const hasForms = () => formsOf(key).some((form) => form !== key && catalog.entries.has(form));
  if (!message.isPlural) return isPlain || !hasForms() ? [key] : [];
  // i18next no longer reads `_plural`.
  const prefersSimple = !source.entries.has(`${key}_other`) && !message.usages.some(({ lookup }) => lookup);
  const forms = neededForms(key, catalog.language, (form) => catalog.entries.has(form), prefersSimple);
  return isPlain && !forms.includes(key) ? [key, ...forms] : forms;
}

/** A catalog and those of its broader languages, whose texts serve it as well: `pt-BR`, `pt`. */
export function familyOf(catalog: Catalog, catalogs: readonly Catalog[]): Catalog[] {
  const languages = catalogs.map(({ language }) => language);
  const broader = lineageOf(catalog.language, languages).slice(1);
  return [catalog, ...catalogs.filter(({ language }) => broader.includes(language))];
}

/** The needed keys of a message that neither a language nor a broader one has a text for. */
export function gapsOf(
  message: Message,
  family: readonly Catalog[],
  catalogs: Catalogs,
  { selfWorded }: Settings,
): string[] {
  const isOwnText =
    message.usages.length === 0 && selfWorded.some((prefix) => message.key.startsWith(prefix));
  if (isOwnText && family.includes(catalogs[0])) return [];
  const gaps = family.map((catalog) =>
    neededKeys(message, catalog, catalogs).filter(
      (key) => !family.some(({ entries }) => entries.get(key)?.text),
    ),
  );
  return gaps.some(({ length }) => length === 0) ? [] : (gaps[0] ?? []);
}

/** One key as translators see it. */
export interface Row {
  readonly key: string;
  readonly message: Message;
  /** The first language's text. For a plural form that it does not have, its general plural. */
  readonly source: string;
  /** Those that have the key, or need it. */
  readonly catalogs: ReadonlySet<Catalog>;
}

/** Every key that any language has or needs, with the forms of one message together. */
export function rowsOf(catalogs: Catalogs): Row[] {
  const messages = withStoredMessages(catalogs);
  const sourceText = (key: string) => catalogs[0].entries.get(key)?.text;
  return [...messages.values()].flatMap((message) => {
    const base = message.key;
    const needs = catalogs.map((catalog) => neededKeys(message, catalog, catalogs));
    const keys = message.isPlural ? formsOf(base) : [base];
    return keys.flatMap((key) => {
      const having = catalogs.filter(({ entries }, index) => entries.has(key) || needs[index]?.includes(key));
      const isSingular = key === base || key === `${base}_one`;
      const stands = message.isPlural
        ? [...(isSingular ? [base, `${base}_one`] : []), `${base}_other`, `${base}_plural`]
        : [];
      const source = [key, ...stands].map(sourceText).find(Boolean) ?? '';
      return having.length > 0 ? [{ key, message, source, catalogs: new Set(having) }] : [];
    });
  });
}
