import { HzError, UsageError } from '../../core/errors.ts';
import { suggest } from '../../core/words.ts';
import type { Params, Route } from './route.ts';

const MAX_SEGMENTS = 100;

/** In the order in which they get their turn. */
export const PARAM_TYPES = ['int', 'float', 'bool', 'string', 'wildcard'] as const;
export type ParamType = (typeof PARAM_TYPES)[number];

export interface Param {
  name: string;
  type: ParamType;
  optional: boolean;
  /** Fixed text in the same segment, as in `v{int:version}.json`. */
  prefix: string;
  suffix: string;
}

export type Segment = string | Param;

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** The value that `text` has as a `type`, or nothing if it is not one. */
export function convert(type: ParamType, text: string): unknown {
  if (type === 'int') {
    // Past 2^53 the handler would get a different number from the one that was asked for.
    const value = /^-?\d+$/.test(text) ? Number(text) : Number.NaN;
    return Number.isSafeInteger(value) ? value : undefined;
  }
  if (type === 'float') {
    const value = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
    return Number.isFinite(value) ? value : undefined;
  }
  return type === 'bool' ? BOOLEANS.get(text) : text;
}

/** The value that a whole segment gives `param`, or nothing if it does not fit. */
export function readParam({ type, prefix, suffix }: Omit<Param, 'name'>, segment: string): unknown {
  if (prefix === '' && suffix === '') return convert(type, segment);
  const end = segment.length - suffix.length;
  const fits = end > prefix.length && segment.startsWith(prefix) && segment.endsWith(suffix);
  return fits ? convert(type, segment.slice(prefix.length, end)) : undefined;
}

/** Joins parts into a path with one slash at the start and none at the end. */
export function joinPath(...parts: string[]): string {
  return `/${parts.join('/')}`.replace(/\/{2,}/g, '/').replace(/(?<=.)\/$/s, '');
}

export function paramsOf(segments: readonly Segment[]): Param[] {
  return segments.filter((segment) => typeof segment !== 'string');
}

/** Reads a route's path. Parameters at its end that have a default are optional. */
export function parsePattern({
  path,
  defaults,
  source,
}: Pick<Route, 'path' | 'defaults' | 'source'>): Segment[] {
  const fail = (problem: string): never => {
    throw new UsageError('bad_route', `${source}: in the path ${path}, ${problem}`);
  };
  const texts = path.split('/').filter(Boolean);
  if (texts.length > MAX_SEGMENTS) fail(`there are more than ${MAX_SEGMENTS} segments.`);
  const segments = texts.map((text) => parseSegment(text, fail));

  const names = new Set<string>();
  let mayBeLeftOut = true;
  for (const segment of segments.toReversed()) {
    if (typeof segment === 'string') {
      mayBeLeftOut = false;
      continue;
    }
    const { name } = segment;
    if (names.has(name)) fail(`"${name}" appears twice.`);
    names.add(name);
    if (segment.type === 'wildcard' && segment !== segments.at(-1)) fail('the wildcard must come last.');
    if (segment.optional && !mayBeLeftOut)
      fail(`only optional parameters may follow the optional "${name}".`);
    segment.optional ||= mayBeLeftOut && Object.hasOwn(defaults, name);
    mayBeLeftOut = segment.optional;
  }
  return segments;
}

function parseSegment(text: string, fail: (problem: string) => never): Segment {
  if (text === '*') return { name: '*', type: 'wildcard', optional: true, prefix: '', suffix: '' };
  if (/^:\w/.test(text)) fail(`write {${text.slice(1)}} for ${text}.`);
  if (!/[{}]/.test(text)) return literal(text, fail);

  const [, prefix = '', inner = '', suffix = ''] =
    /^([^{}]*)\{([^{}]*)\}([^{}]*)$/.exec(text) ??
    fail(`"${text}" must hold one {parameter} and no other brace.`);
  const [, star, type = 'string', name = '', optional] =
    /^(?:(\*)|(\w+):)?([\p{ID_Start}_$][\p{ID_Continue}$]*)(\?)?$/u.exec(inner) ??
    fail(`{${inner}} is no parameter. Write {name}, {int:name}, {name?} or {*name}.`);
  if (name === '__proto__') fail('a parameter cannot be called __proto__.');
  if (star && (prefix || suffix)) fail('a wildcard must be a whole segment.');

  const types = PARAM_TYPES.slice(0, -1);
  const known = types.find((candidate) => candidate === type);
  return {
    name,
    type: star ? 'wildcard' : (known ?? fail(`"${type}" is no type. ${suggest(type, types)}`)),
    optional: Boolean(star ?? optional),
    prefix: literal(prefix, fail),
    suffix: literal(suffix, fail),
  };
}

function literal(text: string, fail: (problem: string) => never): string {
  if (/^[\w-]*$/.test(text)) return text;
  if (/[?#*\\\p{Cc}]|^\.\.?$/u.test(text)) fail(`no request could match "${text}".`);
  return (decodeSegment(text) ?? text).normalize();
}

/** Nothing for a bad escape, or for NUL, which no name or database text can hold. */
export function decodeSegment(text: string): string | undefined {
  if (!text.includes('%')) return text;
  try {
    const decoded = decodeURIComponent(text);
    return decoded.includes('\0') ? undefined : decoded;
  } catch {
    return undefined;
  }
}

/** The path that gives these values. `label` names the route in errors. */
export function fillPattern(segments: readonly Segment[], params: Params, label: string): string {
  const fail = (problem: string): never => {
    throw new HzError('bad_url', `Cannot make the URL of ${label}: ${problem}.`);
  };
  const isGiven = (segment: Segment) =>
    typeof segment === 'string' || !segment.optional || (params[segment.name] ?? '') !== '';
  const parts = segments.slice(0, segments.findLastIndex(isGiven) + 1).flatMap((segment) => {
    if (typeof segment === 'string') return segment;
    const { name, type, prefix, suffix } = segment;
    const text = String(params[name] ?? '') || fail(`"${name}" is missing`);
    if (convert(type, text) === undefined) fail(`"${name}" must be of the type ${type}`);
    return type === 'wildcard' ? text.split('/').filter(Boolean) : prefix + text + suffix;
  });
  if (parts.includes('.') || parts.includes('..')) fail('a segment cannot be "." or ".."');
  return `/${parts.map(encodeURIComponent).join('/')}`;
}

/** The forms in which a path can be asked for: whole, and cut short before each optional parameter. */
export function variantsOf(segments: readonly Segment[]): Segment[][] {
  const cuts = segments.flatMap((segment, index) =>
    typeof segment !== 'string' && segment.optional ? [segments.slice(0, index)] : [],
  );
  return [[...segments], ...cuts];
}
