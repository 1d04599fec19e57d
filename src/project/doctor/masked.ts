import { type Config, expandVariables } from '../../core/config/config.ts';
import { maskSecrets } from '../../core/errors.ts';
import { isRecord } from '../../core/values.ts';

const MASK = '***';
const SECRET_NAME =
  /pass(?!thru)|pwd|secret|token|(?<!fingerprint)keys?$|private|credential|authorization|dsn|salt|webhook/i;
const URL_WITH_LOGIN = /^([a-z][\w+.-]*:\/\/)([^:/@]*)(:.*)?@/is;
/** A shorter value of the environment may be part of a setting by chance. */
const MIN_TRACED_LENGTH = 8;

/** A URL may hold a token in place of a user, or in its query. */
export function maskText(text: string): string {
  if (text.includes('-----BEGIN')) return MASK;
  if (!text.includes('://')) return maskSecrets(text);
  return maskSecrets(text)
    .replace(URL_WITH_LOGIN, (_, scheme, user, password) =>
      password || scheme.startsWith('postgres')
        ? `${scheme}${user}${password ? `:${MASK}` : ''}@`
        : `${scheme}${MASK}@`,
    )
    .replace(/([?&](?!sslmode=|host=|port=)[^\s=&]+=)[^\s&]+/g, `$1${MASK}`);
}

/** A configuration in code reads `process.env` itself, so only the value shows where it came from. */
function isFromEnvironment(text: string): boolean {
  return Object.values(process.env).some(
    (value = '') =>
      value !== '' && (value.length < MIN_TRACED_LENGTH ? text === value : text.includes(value)),
  );
}

function mask(value: unknown, path: readonly string[], seen: readonly unknown[]): unknown {
  if (seen.includes(value)) return '(a cycle)';
  if (Array.isArray(value)) return value.map((item) => mask(item, path, [...seen, value]));
  if (isRecord(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, mask(item, [...path, key], [...seen, value])]),
    );
  }
  if (typeof value === 'function') return '(a function)';
  if (value instanceof Object)
    return value instanceof RegExp || value instanceof Date ? String(value) : '(an object)';
  if (typeof value === 'boolean' || value === null || value === undefined) return value;

  // auth.users names columns, not what they hold.
  const soundsSecret = path.some((name) => SECRET_NAME.test(name)) || path.at(-1) === 'auth';
  const isSecret = soundsSecret && path.slice(0, 2).join('.') !== 'auth.users';
  if (typeof value !== 'string') return isSecret ? MASK : Number(value);
  const unset: string[] = [];
  const text = expandVariables(value, (name) => String(unset.push(name)));
  if (unset.length > 0) return `(${unset.join(' and ')} not set)`;
  // hz cannot know which of the user's own settings are secret, and those mostly come from the environment.
  const isUnknown = path[0] === 'app' || ['args', 'data', 'headers'].some((name) => path.includes(name));
  return isSecret || (isUnknown && (text !== value || isFromEnvironment(text))) ? MASK : maskText(text);
}

/** The configuration as this environment has it, fit to be shown. */
export function maskedConfig({ values }: Config): Record<string, unknown> {
  return mask(values, [], []) as Record<string, unknown>;
}

const VARIABLES = [
  'HZ_ENV',
  'APPLICATION_ENV',
  'NODE_ENV',
  'DATABASE_URL',
  'HZ_WARLOCK_STORE',
  'HZ_SECRET',
  'PORT',
];

/** Those of the variables that hz reads which are set. */
export function maskedVariables(): Record<string, string> {
  const names = [...VARIABLES, ...Object.keys(process.env).filter((name) => /^PG[A-Z_]+$/.test(name))];
  return Object.fromEntries(
    names.flatMap((name) => {
      const value = process.env[name];
      return value ? [[name, SECRET_NAME.test(name) ? MASK : maskText(value)]] : [];
    }),
  );
}
