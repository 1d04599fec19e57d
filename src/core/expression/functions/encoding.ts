import { createHash, randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { entriesOf, fromEntries } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { joinText, written } from '../markup.ts';
import { isArray, isNull, toCount, toPlainText, toText } from '../values.ts';

const bytesOf = (value: unknown) => Buffer.from(toPlainText(value));

function percentEncode(value: unknown, unsafe: RegExp): string {
  return toPlainText(value).replace(unsafe, (text) =>
    bytesOf(text).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

const urlEncode = (value: unknown) => percentEncode(value, /[^\w. -]+/g).replaceAll(' ', '+');
const urlDecode = (text: string) =>
  text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

function queryPairs(array: unknown, nameFor: (key: string) => string): string[] {
  return entriesOf(array).flatMap(([key, value]) => {
    const name = nameFor(urlEncode(key));
    if (isArray(value)) return queryPairs(value, (inner) => `${name}%5B${inner}%5D`);
    return isNull(value) ? [] : [`${name}=${urlEncode(value === false ? 0 : value)}`];
  });
}

function pathInfo(value: unknown, part?: unknown): unknown {
  const path = toPlainText(value);
  const basename = posix.basename(path);
  const [, filename = basename, extension] = /^(.*)\.([^.]*)$/s.exec(basename) ?? [];
  const parts = Object.entries({ dirname: posix.dirname(path), basename, extension, filename });
  if (part !== undefined) return parts[Math.log2(toCount(part))]?.[1] ?? '';
  return fromEntries(parts.filter(([, text]) => text !== undefined));
}

/** In the order of PHP's constants. Unlike URL, it takes relative addresses, and changes nothing. */
const URL_PARTS = ['scheme', 'host', 'port', 'user', 'pass', 'path', 'query', 'fragment'];
const AUTHORITY =
  /(?:(?<user>[^:/?#]*)(?::(?<pass>[^/?#]*))?@)?(?<host>\[[^\]]*\]|[^:/?#]+)?(?::(?<port>\d+))?/;
const ADDRESS = new RegExp(
  `^(?:(?<scheme>[a-z][a-z\\d+.-]*):)?(?://${AUTHORITY.source})?(?<path>[^?#]+)?(?:\\?(?<query>[^#]*))?(?:#(?<fragment>.*))?`,
  'is',
);

function parseUrl(value: unknown, part: unknown = -1): unknown {
  const groups = ADDRESS.exec(toPlainText(value))?.groups ?? {};
  const parts = URL_PARTS.map(
    (name) => [name, name === 'port' && groups.port ? Number(groups.port) : groups[name]] as const,
  );
  if (toCount(part) >= 0) return parts[toCount(part)]?.[1] ?? null;
  return fromEntries(parts.filter(([, found]) => found !== undefined));
}

const hash = (algorithm: unknown, value: unknown) =>
  createHash(toPlainText(algorithm)).update(bytesOf(value)).digest('hex');

export const ENCODING_FUNCTIONS: Record<string, Callable> = {
  urlencode: urlEncode,
  rawurlencode: (value) => percentEncode(value, /[^\w.~-]+/g),
  urldecode: (value) => urlDecode(toPlainText(value).replaceAll('+', ' ')),
  rawurldecode: (value) => urlDecode(toPlainText(value)),
  http_build_query(array, prefix = '', separator = null) {
    const pairs = queryPairs(array, (key) => (/^\d+$/.test(key) ? toPlainText(prefix) + key : key));
    return joinText(pairs, toText(separator ?? written('&')));
  },
  base64_encode: (value) => bytesOf(value).toString('base64'),
  base64_decode: (value) => Buffer.from(toPlainText(value), 'base64').toString(),
  bin2hex: (value) => bytesOf(value).toString('hex'),
  hash,
  md5: (value) => hash('md5', value),
  sha1: (value) => hash('sha1', value),
  basename: (path, suffix) => posix.basename(toPlainText(path), toPlainText(suffix)),
  dirname: (path) => toPlainText(path) && posix.dirname(toPlainText(path)),
  pathinfo: pathInfo,
  parse_url: parseUrl,
  uniqid: (prefix) => toPlainText(prefix) + randomBytes(7).toString('hex').slice(1),
};
