import { basename, extname, join, relative, sep } from 'node:path';
import { HzError } from '../../../core/errors.ts';
import { positionAt } from '../../../core/text.ts';
import type { Role, Settings } from '../settings.ts';
import { readSourceText } from '../text-file.ts';
import { listSources } from './files.ts';
import { type Findings, kindOf, readSource, type Source } from './read-file.ts';
import { Imports } from './script/imports.ts';
import { signsOfManifest } from './script/libraries.ts';
import { SourceError } from './source-error.ts';
import type { Location, Sign, Usage } from './usage.ts';

export interface Failure extends Location {
  readonly message: string;
}

export interface Scan {
  /** How many files were read. */
  readonly files: number;
  readonly usages: readonly Usage[];
  /** The patterns of the settings and of all comments. */
  readonly keep: readonly string[];
  readonly failures: readonly Failure[];
  readonly signs: ReadonlySet<Sign>;
}

export interface ScanOptions {
  /** Default: the settings' sources. */
  paths?: readonly string[] | undefined;
  /** Texts to take in place of what is on disk, by path. */
  overlay?: ReadonlyMap<string, string>;
}

/** A path as locations show it. */
export function projectName({ root }: Pick<Settings, 'root'>, path: string): string {
  const name = path.startsWith(root + sep) ? path.slice(root.length + 1) : relative(root, path);
  return sep === '/' ? name : name.split(sep).join('/');
}

function sourcesIn(settings: Settings, paths: readonly string[]): Source[] {
  const views = settings.views.map((folder) => join(folder, sep));
  const catalogs = join(settings.dir, sep);
  return listSources(settings, paths).files.flatMap((path) => {
    const isView = views.some((folder) => path.startsWith(folder));
    const kind = kindOf(path, isView);
    if (!kind || (kind === 'foreign' && path.startsWith(catalogs))) return [];
    return [{ path, name: projectName(settings, path), kind, isView }];
  });
}

function failureOf(error: unknown, { name: file }: Source, text: string): Failure {
  if (error instanceof SourceError)
    return { file, ...positionAt(text, error.offset), message: error.message };
  if (error instanceof RangeError)
    return { file, line: 1, column: 1, message: 'the code is nested too deeply' };
  if (error instanceof HzError) return { file, line: 1, column: 1, message: error.message };
  throw error;
}

/** What every import of a file holds. That of an index need not name it. */
function importName(path: string): string {
  const stem = basename(path, extname(path));
  return stem === 'index' ? '' : stem;
}

/** Finds every use of a key in the project's sources. */
export function scanSources(settings: Settings, options: ScanOptions = {}): Scan {
  const sources = sourcesIn(settings, options.paths ?? settings.sources);
  const read = (path: string) => options.overlay?.get(path) ?? readSourceText(path);
  const vocabulary = {
    functions: settings.functions,
    exported: new Map<string, Role>(),
    handed: new Map<string, Role>(),
    imports: new Imports(read),
  };
  const results = new Map<Source, Pick<Findings, 'usages' | 'keep'>>();
  const failures = new Map<Source, Failure>();
  const signs = new Set(signsOfManifest(settings.root));
  const learnt = new Set<string>();

  // A file may give `t` another name. The files that mention that name are then read once more.
  for (let words = ['']; words.length > 0; ) {
    const news = new Set<string>();
    for (const source of sources) {
      let text = '';
      try {
        text = read(source.path);
        if (!words.some((word) => text.includes(word))) continue;
        const findings = readSource(source, text, settings, vocabulary);
        results.set(source, { usages: findings.usages, keep: findings.keep });
        for (const sign of findings.signs ?? []) signs.add(sign);
        for (const kind of ['exported', 'handed'] as const) {
          for (const [name, role] of findings[kind] ?? []) {
            vocabulary[kind].set(name, role);
            const word = name === 'default' ? importName(source.path) : name.replace(/\(\d+\)$/, '');
            if (!learnt.has(`${kind} ${name} ${word}`)) news.add(word);
            learnt.add(`${kind} ${name} ${word}`);
          }
        }
      } catch (error) {
        failures.set(source, failureOf(error, source, text));
      }
    }
    words = [...news];
  }
  const usages: Usage[] = [];
  const keep = [...settings.keep];
  for (const findings of results.values()) {
    for (const usage of findings.usages) usages.push(usage);
    keep.push(...findings.keep);
  }
  return {
    files: sources.length,
    usages,
    keep,
    failures: [...failures.values()],
    signs,
  };
}
