import { resolve } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { type Callable, fromUser, type UserFunction } from '../../core/expression/boundary.ts';
import { formatIn } from '../../core/expression/functions/format.ts';
import { builtIn } from '../../core/expression/functions/index.ts';
import type { Scope } from '../../core/expression/runtime.ts';
import { toList } from '../../core/values.ts';
import { type CheckResult, checkViews } from './check.ts';
import { compileTemplate } from './compile.ts';
import { isTextFile, readSource, type View, ViewFiles } from './files.ts';
import type { OutputPart } from './output.ts';
import { Render, type RenderSettings } from './render.ts';
import { readViewOptions, type ViewsOptions } from './settings.ts';
import { type LayoutRule, layoutForPath, NO_LAYOUT, readLayoutRules } from './theme.ts';

const DEFAULT_MAX_ITERATIONS = 1_000_000;
/** Fat-Free's templates count on these, also outside a request. */
const STANDARD_SCOPE: Scope = { values: { ENCODING: 'UTF-8', BASE: '' } };

export interface RenderOptions {
  /** A view to wrap this one in. Default, and `*`: none. */
  layout?: string | undefined;
  /** Whether data is escaped for HTML. Default: yes, unless the file's ending is that of a text format. */
  escape?: boolean | undefined;
  /** Functions for this render alone, such as those that depend on the request. */
  functions?: Readonly<Record<string, UserFunction>> | undefined;
  locale?: string | undefined;
}

/** A project's views. Make one and keep it: it holds the compiled templates. */
export class Views {
  readonly #options: ViewsOptions;
  readonly #files: ViewFiles;
  readonly #functions: ReadonlyMap<string, Callable>;
  #rules: LayoutRule[] | undefined;

  constructor(options: ViewsOptions = {}) {
    const folders = toList(options.root ?? 'app/views').map((folder) => resolve(folder));
    const production = options.production ?? process.env.NODE_ENV === 'production';
    this.#options = { ...options, production };
    this.#files = new ViewFiles(folders, options.theme, !production);
    this.#functions = new Map(
      Object.entries(options.functions ?? {}).map(([name, own]) => [name.toLowerCase(), fromUser(own)]),
    );
  }

  /** The views that the `view` and `paths` sections describe. `overrides` win, and add to `functions`. */
  static fromConfig(config: Config, overrides: ViewsOptions = {}): Views {
    const options = readViewOptions(config);
    return new Views({
      ...options,
      ...overrides,
      functions: { ...options.functions, ...overrides.functions },
    });
  }

  /** The file that a name stands for. The name may lack its ending. */
  find(name: string): string | undefined {
    return this.#files.find(name);
  }

  async render(name: string, data: object = {}, options: RenderOptions = {}): Promise<string> {
    return this.#renderView(name, this.#files.get(name), data, options);
  }

  /** Like `render`, for a file that may lie anywhere. What it includes must still be in the view folders. */
  async renderFile(path: string, data: object = {}, options: RenderOptions = {}): Promise<string> {
    return this.#renderView(path, this.#files.at(resolve(path)), data, options);
  }

  /** Like `render`, for a template's text. It is compiled on each call. */
  async renderText(text: string, data: object = {}, options: RenderOptions = {}): Promise<string> {
    const name = 'template';
    return this.#renderView(
      name,
      { kind: 'template', path: name, run: compileTemplate({ name, text }) },
      data,
      options,
    );
  }

  /** The output in pieces that tell the template's text from what it printed, for formats with rules of their own. */
  async renderParts(
    name: string,
    data: object = {},
    options: Omit<RenderOptions, 'escape' | 'layout'> = {},
  ): Promise<OutputPart[]> {
    const render = this.#start('parts', options);
    return render.parts(render.run(this.#files.get(name), this.#scope(data)));
  }

  /** The layout that theme.ini, `?_bare=1` or the default gives the view `name` at `url`. `*` is none. */
  layoutFor(name: string, url?: URL): string {
    const rules = this.#layoutRules();
    const ruled = layoutForPath(rules, [
      ...(url ? [decodePath(url.pathname)] : []),
      name.replace(/\.\w+$/, ''),
    ]);
    if (ruled) return ruled;
    const { path } = this.#files.get(name);
    if (/\.(?:xml|rss|svg|css)$/i.test(path) || isTextFile(path)) return NO_LAYOUT;
    const isBare = !this.#options.production && url?.searchParams.get('_bare') === '1';
    const [key, standard] = isBare ? ['bare', 'templates/bare'] : ['main', 'templates/template'];
    return (
      rules.find(({ pattern }) => pattern === key)?.layout ??
      (this.#files.find(standard) ? standard : NO_LAYOUT)
    );
  }

  /** Reads every view, runs none, and reports what would fail. `functions` are those that renders will add. */
  check(options: { functions?: readonly string[] } = {}): CheckResult {
    const extra = new Set(options.functions);
    return checkViews(this.#files, (name) => extra.has(name) || this.#findFunction(name, {}) !== undefined);
  }

  #layoutRules(): LayoutRule[] {
    if (this.#rules && this.#options.production) return this.#rules;
    const path = this.#files.find('theme.ini');
    this.#rules = path ? readLayoutRules(readSource(path)) : [];
    return this.#rules;
  }

  #renderView(name: string, view: View, data: object, options: RenderOptions): string | Promise<string> {
    const { layout = NO_LAYOUT } = options;
    const frame = layout === NO_LAYOUT ? undefined : this.#files.get(layout);
    const render = this.#start(
      (options.escape ?? !isTextFile((frame ?? view).path)) ? 'html' : 'text',
      options,
    );
    const scope = this.#scope(data);
    return render.finish(frame ? render.runInLayout(name, view, frame, scope) : render.run(view, scope));
  }

  #scope(data: object): Scope {
    return { values: data, outer: { values: this.#options.data ?? {}, outer: STANDARD_SCOPE } };
  }

  #start(mode: RenderSettings['mode'], options: RenderOptions): Render {
    const { production, strict = !production, maxIterations = DEFAULT_MAX_ITERATIONS } = this.#options;
    const findFunction = (name: string) => this.#findFunction(name, options);
    return new Render({ files: this.#files, strict, maxIterations, mode, findFunction });
  }

  #findFunction(
    name: string,
    { functions = {}, locale = this.#options.locale }: RenderOptions,
  ): Callable | undefined {
    const passed = Object.hasOwn(functions, name) ? functions[name] : undefined;
    if (passed) return fromUser(passed);
    const word = name.toLowerCase();
    return this.#functions.get(word) ?? (word === 'format' ? formatIn(locale) : builtIn(word));
  }
}

function decodePath(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}
