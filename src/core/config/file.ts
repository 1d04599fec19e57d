import { basename, extname } from 'node:path';
import type * as Cosmiconfig from 'cosmiconfig';
import { HzError, messageOf, UsageError } from '../errors.ts';
import { displayPath } from '../files.ts';
import { parseJson } from '../json.ts';
import { requirePackage } from '../require.ts';
import { MAX_SETTINGS_BYTES, normalizeNewlines, readText } from '../text.ts';
import { isRecord } from '../values.ts';

type Parser = (text: string, path: string) => unknown;

const parseCode: Parser = async (text, path) => {
  const { evaluateModule } = await import('../modules.ts');
  const module = await evaluateModule(text, path);
  return module.default ?? { ...module };
};

const parseYaml: Parser = (text, path) => {
  try {
    return cosmiconfig().defaultLoaders['.yaml'](path, text);
  } catch (error) {
    const { reason, mark } = error as { reason?: string; mark?: { line: number } };
    if (!reason || !mark) throw error;
    // An unknown alias or tag is quoted, and may be a password that starts with * or !.
    const problem = reason.replace(/ *(["!]|(?<=: )).*/s, '');
    throw new HzError('bad_yaml', `${displayPath(path)}:${mark.line + 1}: malformed YAML: ${problem}.`, {
      hint: 'Indent with plain spaces, and put quotes around a value that has special characters.',
    });
  }
};

const PARSERS: Record<string, Parser> = {
  '.ts': parseCode,
  '.mts': parseCode,
  '.js': parseCode,
  '.mjs': parseCode,
  '.cjs': parseCode,
  '.json': (text, path) => parseJson(text, displayPath(path)),
  '.yaml': parseYaml,
  '.yml': parseYaml,
  '.toml': async (text) => (await import('smol-toml')).parse(text),
  '.ini': async (text) => (await import('ini')).parse(text),
};

const ENDINGS = Object.keys(PARSERS);
const CAPITAL_ENDINGS = ENDINGS.map((ending) => ending.toUpperCase());

const SEARCH_PLACES = [
  ...ENDINGS.map((ending) => `hz.config${ending}`),
  '.hzrc',
  ...ENDINGS.map((ending) => `.hzrc${ending}`),
  'package.json',
  ...CAPITAL_ENDINGS.map((ending) => `hz.config${ending}`),
];

function cosmiconfig(): typeof Cosmiconfig {
  return requirePackage('cosmiconfig');
}

export interface ConfigFile {
  path: string;
  values: Record<string, unknown>;
}

export async function readConfigFile(path: string): Promise<ConfigFile> {
  const name = displayPath(path);
  let values: unknown;
  try {
    const text = normalizeNewlines(readText(path, { name, maxBytes: MAX_SETTINGS_BYTES }));
    values = text.trim() === '' ? {} : await parserFor(path, text)(text, path);
  } catch (cause) {
    // YAML and TOML errors go on to quote the source, which may hold passwords.
    const [reason = ''] = messageOf(cause).split('\n');
    const line = cause instanceof Object && 'line' in cause ? `:${cause.line}` : '';
    const hint = cause instanceof HzError ? cause.hint : undefined;
    const message = reason.includes(name) ? reason : `${name}${line}: ${reason}`;
    throw new UsageError('bad_config', message, { hint });
  }
  if (basename(path) === 'package.json' && isRecord(values)) values = values.hz;
  values ??= {};
  if (!isRecord(values)) throw new UsageError('bad_config', `${name}: the configuration must be an object.`);
  return { path, values };
}

function parserFor(path: string, text: string): Parser {
  const extension = extname(path).toLowerCase() || (text.trimStart().startsWith('{') ? '.json' : '.yaml');
  const parser = PARSERS[extension];
  if (parser) return parser;
  throw new Error(`unknown format. Use one of ${ENDINGS.join(', ')}.`);
}

/** Looks in `folder` and above it, as far as the nearest package.json. */
export async function findConfigFile(folder: string): Promise<ConfigFile | undefined> {
  // cosmiconfig hands over the text as UTF-8, so the loader reads the file again in its real encoding.
  const load = async (path: string) => {
    const file = await readConfigFile(path);
    return basename(path) === 'package.json'
      ? { hz: Object.keys(file.values).length > 0 ? file : null }
      : file;
  };
  const explorer = cosmiconfig().cosmiconfig('hz', {
    searchPlaces: SEARCH_PLACES,
    searchStrategy: 'project',
    loaders: Object.fromEntries(
      [...ENDINGS, ...CAPITAL_ENDINGS, 'noExt'].map((extension) => [extension, load]),
    ),
    cache: false,
  });
  return (await explorer.search(folder))?.config;
}
