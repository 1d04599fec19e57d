import { HzError, messageOf } from '../../core/errors.ts';
import { entriesOf, requireArray } from '../../core/expression/arrays.ts';
import { type Callable, toPlain } from '../../core/expression/boundary.ts';
import { Markup, plainText } from '../../core/expression/markup.ts';
import { lookUp, type Scope } from '../../core/expression/runtime.ts';
import { ExpressionError } from '../../core/expression/tree.ts';
import { isArray, isText, toBoolean, toText } from '../../core/expression/values.ts';
import { displayPath } from '../../core/files.ts';
import { escapeHtml, raw } from '../../core/html.ts';
import type { TemplateHost } from './compile.ts';
import type { View, ViewFiles } from './files.ts';
import { type OutputPart, Slots } from './output.ts';
import type { InjectionMode } from './syntax/tree.ts';

const MAX_INCLUDE_DEPTH = 100;

export interface RenderSettings {
  readonly files: ViewFiles;
  readonly strict: boolean;
  readonly maxIterations: number;
  /** With `parts`, every printed value is kept apart from the template's text. */
  readonly mode: 'html' | 'text' | 'parts';
  findFunction(name: string): Callable | undefined;
}

function flatten(scope: Scope | undefined): Record<string, unknown> {
  if (!scope) return {};
  const { values, outer } = scope;
  // Templates keep their variables in maps. The caller's own go on as they came, so that its HTML stays HTML.
  const own = entriesOf(values).map(([name, value]) => [
    name,
    values instanceof Map ? toPlain(value) : value,
  ]);
  return { ...flatten(outer), ...Object.fromEntries(own) };
}

/** One run of a view, with its layout and all that they include. */
export class Render implements TemplateHost {
  readonly strict: boolean;
  readonly findFunction: RenderSettings['findFunction'];
  readonly dropped: string;
  readonly #settings: RenderSettings;
  readonly #slots = new Slots();
  readonly #pending: (() => Promise<void>)[] = [];
  /** Spares an include in a loop the look at the disk that reloading needs. */
  readonly #included = new Map<string, View>();
  #page: { name: string; render(scope: Scope): string } | undefined;
  #hasLayout = false;
  #iterations = 0;
  #depth = 0;

  constructor(settings: RenderSettings) {
    this.#settings = settings;
    this.strict = settings.strict;
    this.findFunction = settings.findFunction;
    this.dropped = settings.mode === 'parts' ? this.#slots.add('dropped') : '';
  }

  print(value: unknown): string {
    const { mode } = this.#settings;
    if (typeof value === 'string' && mode === 'html') return escapeHtml(value);
    if (Number.isSafeInteger(value) && mode !== 'parts') return String(value);
    const text = toText(value);
    if (mode === 'text') return plainText(text);
    if (mode === 'parts' || (text instanceof Markup && text.origins.includes('j')))
      return this.#slots.add({ value: text });
    return typeof text === 'string'
      ? escapeHtml(text)
      : text.mapRuns((run, origin) => (origin === 'd' ? escapeHtml(run) : run));
  }

  group(value: unknown): object {
    if (isArray(value)) return value;
    return this.strict && toBoolean(value) ? requireArray(value) : [];
  }

  countIteration(): void {
    const { maxIterations } = this.#settings;
    if (++this.#iterations <= maxIterations) return;
    const limit = maxIterations.toLocaleString('en-US');
    throw new ExpressionError(
      `loops and includes ran more than ${limit} times, the limit that view.maxIterations sets.`,
    );
  }

  include(name: string, scope: Scope): string {
    this.countIteration();
    if (name === this.#page?.name) return this.#page.render(scope);
    const view = this.#included.get(name) ?? this.#settings.files.get(name);
    this.#included.set(name, view);
    return this.run(view, scope);
  }

  fragment(id: string, fallback: string): string {
    return this.#slots.fragment(id, fallback);
  }

  /** A layout may leave a fragment out on purpose. Without a layout, the content stays where it is written. */
  inject(id: string, mode: InjectionMode, content: string): string {
    const slots = this.#slots;
    slots.inject(id, mode, content);
    return this.#hasLayout && id !== 'content' ? '' : slots.add(() => (slots.hasFragment(id) ? '' : content));
  }

  run(view: View, scope: Scope): string {
    if (view.kind === 'function') return this.#runLater(view, flatten(scope));
    if (this.#depth >= MAX_INCLUDE_DEPTH) {
      throw new ExpressionError(
        `includes are nested deeper than the limit of ${MAX_INCLUDE_DEPTH}. Does a view include itself?`,
      );
    }
    this.#depth++;
    const output = view.run(this, scope);
    this.#depth--;
    return output;
  }

  /** Loading a module is asynchronous and templates are not, so a function's output starts as a slot. */
  #runLater(view: View & { kind: 'function' }, data: Record<string, unknown>): string {
    const filling = { value: toText('') };
    this.#pending.push(async () => {
      try {
        const result = await (await view.load())(data);
        if (!isText(result)) throw new Error('a view function must return a string, or what html`…` gives.');
        filling.value = typeof result === 'string' ? raw(result) : result;
      } catch (cause) {
        if (cause instanceof HzError) throw cause;
        throw new HzError('bad_view', `${displayPath(view.path)}: ${messageOf(cause)}`, { cause });
      }
    });
    return this.#slots.add(filling);
  }

  /**
   * The layout runs first, and may include the page as `@content`; if it does not, the page runs after it.
   * A page that injects nothing into the fragment `content` goes there as a whole.
   */
  runInLayout(name: string, page: View, layout: View, scope: Scope): string {
    const slots = this.#slots;
    const content = lookUp(scope, 'content') ?? null;
    let output: string | undefined;
    let isMoved = false;
    const render = (outer: Scope) => {
      this.#page = undefined;
      output = this.run(page, { values: { content }, outer });
      return slots.add(() => (isMoved ? '' : (output ?? '')));
    };
    this.#hasLayout = true;
    this.#page = { name, render };
    const frame = this.run(layout, { values: { content: name }, outer: scope });

    if (output === undefined) {
      if (!slots.hasFragment('content')) {
        throw new HzError('bad_view', `The layout ${displayPath(layout.path)} has no place for the page.`, {
          hint: 'A layout is a template with <fragment id="content" /> or <include href="{{ @content }}" />.',
        });
      }
      render(scope);
      isMoved = true;
    }
    isMoved ||= slots.hasFragment('content') && !slots.hasInjection('content');
    if (isMoved)
      slots.inject('content', slots.hasInjection('content') ? 'append' : 'overwrite', output ?? '');
    return frame;
  }

  async parts(output: string): Promise<OutputPart[]> {
    await Promise.all(this.#pending.map((work) => work()));
    return this.#slots.resolve(output);
  }

  finish(output: string): string | Promise<string> {
    if (this.#slots.isEmpty) return output;
    const form = this.#settings.mode === 'text' ? 'text' : 'html';
    return this.parts(output).then((parts) => parts.map((part) => part[form]).join(''));
  }
}
