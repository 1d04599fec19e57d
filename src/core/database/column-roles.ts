/** A password, token or key; the time of a row's creation or last change; or the mark of a deleted row. */
export type ColumnRole = 'secret' | 'created' | 'modified' | 'deleted';

// The patterns are for names in lower case, with _ between their words.
const SECRETS = [
  /pass(word|wd|phrase|code|hash)|secret(?!ar)|token|credential/,
  /(^|_)(pass|pwd?|pwhash|salt|t?otp|pin|jwt)(_|$)|^hash$/,
  /(api|private|access|signing|encryption|auth|session|reset|activation)_?key/,
  /(recovery|backup|reset|verification|confirmation|activation)_code/,
];
/** Other numbers, such as `token_count`, only speak of secrets. */
const SECRET_NUMBER = /(^|_)(pin|t?otp|passcode|password|token|secret|\w+_code)$/;

const stamp = (verbs: string) =>
  new RegExp(`^((date|time|last)_?)?(${verbs})(_?(at|on|date|time|timestamp|utc))?$`);
const CREATED = stamp('created|inserted|creation|create(?=.)');
const MODIFIED = stamp('updated|modified|modification|(?<=.)update|update(?=.)');
const DELETED = stamp('deleted|deletion|is_?deleted');

/** `kind` is the sort of value that it holds, such as `text`, `integer` or `datetime`. */
export function roleOf(column: string, kind: string): ColumnRole | null {
  const name = column
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1_$2')
    .replace(/[\s-]+/g, '_')
    .toLowerCase();
  const isNumber = kind === 'integer' || kind === 'decimal' || kind === 'float';
  const soundsSecret = SECRETS.some((pattern) => pattern.test(name));
  if (soundsSecret && (!isNumber || SECRET_NUMBER.test(name))) return 'secret';

  const holdsTime = ['datetime', 'date', 'text', 'integer'].includes(kind);
  if (DELETED.test(name) && (holdsTime || kind === 'boolean')) return 'deleted';
  if (!holdsTime) return null;
  if (CREATED.test(name)) return 'created';
  return MODIFIED.test(name) ? 'modified' : null;
}
