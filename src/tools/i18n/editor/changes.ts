import * as v from 'valibot';
import { HzError, UsageError } from '../../../core/errors.ts';
import { validate } from '../../../core/validate.ts';
import { type Catalog, readCatalogs } from '../catalog/catalogs.ts';
import { planUpdate } from '../catalog/update.ts';
import type { Settings } from '../settings.ts';
import { commit } from '../text-file.ts';

const MAX_KEY_LENGTH = 500;

const newKey = v.pipe(
  v.string(),
  v.maxLength(MAX_KEY_LENGTH, `must have at most ${MAX_KEY_LENGTH} characters`),
  v.regex(
    /^[^\s.\p{Cc}]\P{Cc}*(?<!\s)$/u,
    'must be one line without tabs, and not start with a dot or a space',
  ),
);

/** `seen` is what the page showed, so that nobody replaces a text that they have not seen. */
const change = v.variant('action', [
  v.object({
    action: v.literal('set'),
    key: v.string(),
    language: v.string(),
    text: v.string(),
    seen: v.string(),
  }),
  v.object({ action: v.literal('add'), key: newKey, text: v.string() }),
  v.object({ action: v.literal('delete'), key: v.string(), seen: v.record(v.string(), v.string()) }),
]);

/** A text is no longer what the page showed. */
export class Conflict extends HzError {
  readonly current: string;

  constructor(language: string, current: string) {
    super('text_changed', `The text in ${language} was changed elsewhere, so nothing was saved.`);
    this.current = current;
  }
}

function requireSeen({ language, entries }: Catalog, key: string, seen: string): void {
  const current = entries.get(key)?.text ?? '';
  if (current !== seen) throw new Conflict(language, current);
}

/** Makes one change to the files as they are now, which leaves whatever else has changed in them alone. */
export function applyChange(settings: Settings, given: unknown): void {
  const request = validate(change, given, [], (problem) => new UsageError('bad_change', `The ${problem}`));
  const { key } = request;
  const catalogs = readCatalogs(settings);
  const update = (catalog: Catalog, text: string | undefined) =>
    planUpdate(settings, catalog, new Map([[key, text]]), catalogs);

  if (request.action === 'set') {
    const catalog = catalogs.find(({ language }) => language === request.language);
    if (!catalog) throw new UsageError('unknown_language', `There is no language "${request.language}".`);
    requireSeen(catalog, key, request.seen);
    commit(update(catalog, request.text));
  } else if (request.action === 'add') {
    if (catalogs.some(({ entries }) => entries.has(key)))
      throw new UsageError('key_exists', `"${key}" is there already.`);
    commit(catalogs.flatMap((catalog, index) => update(catalog, index === 0 ? request.text : '')));
  } else {
    for (const catalog of catalogs) requireSeen(catalog, key, request.seen[catalog.language] ?? '');
    commit(catalogs.flatMap((catalog) => update(catalog, undefined)));
  }
}
