import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, extname } from 'node:path';
import type * as Esbuild from 'esbuild';
import type * as GetTsconfig from 'get-tsconfig';
import type { TransformOptions } from 'jiti';
import { cacheEntry } from './code-cache.ts';
import { HzError } from './errors.ts';
import { displayPath } from './files.ts';
import { readModuleText } from './module-text.ts';
import { quickCompile } from './quick-compile.ts';
import { requirePackage } from './require.ts';

/** Raise this when a change here alters the output. */
const REVISION = 2;

/** Errs towards yes. It passes over addresses, scoped package names and JSDoc tags. */
const MAYBE_DECORATOR = /(?<![\w'"`/]|\*[ \t]{0,8})@[\p{ID_Start}_$(]/u;

const tsconfigs = new Map<string, unknown>();

export function findTsconfig(folder: string): GetTsconfig.TsConfigResult | null {
  const { getTsconfig }: typeof GetTsconfig = requirePackage('get-tsconfig');
  return getTsconfig(folder, 'tsconfig.json', tsconfigs);
}

/**
 * Turns a user's module into code for jiti to run, with each statement on the line where it was written.
 * If it `runsOnce`, the time to compile it counts for more than the speed of the result.
 */
export function transpile(
  options: TransformOptions,
  babel: (options: TransformOptions) => string,
  runsOnce = false,
): string {
  const { filename = '' } = options;
  // jiti reads every file as UTF-8, and replaces the bytes that are not.
  const isMisread = /\uFFFD|^.?\0/s.test(options.source) && isUsersFile(options.source, filename);
  const source = isMisread ? readModuleText(filename) : options.source;
  const decorators = MAYBE_DECORATOR.test(source) ? decoratorOptions(filename) : undefined;
  const versions = [REVISION, requirePackage('jiti/package.json').version];

  const mayBeQuick = runsOnce && options.async && !/^export\b/m.test(source);
  const key = mayBeQuick ? `${filename}, to run once` : filename;
  const entry = cacheEntry(key, JSON.stringify([versions, options.async, decorators, source]));
  const stored = entry.read();
  if (stored !== undefined) return stored;

  const quick = mayBeQuick ? quickCompile(source, filename) : undefined;
  const code =
    quick ??
    babel({
      ...options,
      source,
      ...(decorators && lowerDecorators(source, filename, decorators)),
    });
  entry.write(code);
  return code;
}

/** Not a package's file, nor text that is only run in a file's name, such as a job's closure. */
function isUsersFile(source: string, filename: string): boolean {
  if (/[\\/]node_modules[\\/]/.test(filename) || !existsSync(filename)) return false;
  return readFileSync(filename, 'utf8') === source;
}

function decoratorOptions(filename: string) {
  const options = findTsconfig(dirname(filename))?.config.compilerOptions;
  return {
    experimentalDecorators: options?.experimentalDecorators ?? false,
    useDefineForClassFields: options?.useDefineForClassFields ?? true,
  };
}

/** jiti knows only legacy decorators, and not on fields, so esbuild compiles both styles as TypeScript would. */
function lowerDecorators(
  source: string,
  filename: string,
  compilerOptions: ReturnType<typeof decoratorOptions>,
) {
  const esbuild: typeof Esbuild = requirePackage('esbuild');
  try {
    const { code, map } = esbuild.transformSync(source, {
      loader: /ts/i.test(extname(filename)) ? 'ts' : 'js',
      target: 'node20.19',
      sourcemap: 'external',
      tsconfigRaw: { compilerOptions },
    });
    if (!code.includes('__decorate')) return undefined;
    const plugins = [restoreLines(new SourceMap(JSON.parse(map)))];
    return { source: code, ts: false, babel: { comments: false, plugins } };
  } catch (cause) {
    const [first] = (cause as Partial<Esbuild.TransformFailure>).errors ?? [];
    if (!first?.location) throw cause;
    const place = `${displayPath(filename)}:${first.location.line}:${first.location.column + 1}`;
    throw new HzError('bad_syntax', `${place}: ${first.text}`, { hint: first.notes[0]?.text });
  }
}

interface BabelNode {
  type: string;
  loc?: { start: { line: number; column: number }; end: { line: number; column: number } } | undefined;
}

interface BabelApi {
  types: { traverseFast(node: BabelNode, visit: (node: BabelNode) => void): void };
}

/** A Babel plugin that keeps stack traces true. It places statements only, as decorators' arguments have moved. */
function restoreLines(map: SourceMap) {
  return ({ types }: BabelApi) => ({
    pre({ ast }: { ast: BabelNode }) {
      types.traverseFast(ast, (node) => {
        const start = /(Statement|Declaration)$/.test(node.type) ? node.loc?.start : undefined;
        const entry = start && map.findEntry(start.line - 1, start.column);
        const isMapped = entry && 'generatedLine' in entry && entry.generatedLine === start.line - 1;
        const place = isMapped && { line: entry.originalLine + 1, column: 0 };
        node.loc = place ? { start: place, end: place } : undefined;
      });
    },
  });
}
