import { randomBytes } from 'node:crypto';
import { HzError } from '../../core/errors.ts';
import type { Text } from '../../core/expression/markup.ts';
import { escapeHtml } from '../../core/html.ts';
import { append } from '../../core/values.ts';
import { HtmlContext } from './html-context.ts';
import type { InjectionMode } from './syntax/tree.ts';

/** A piece of a view's output. */
export interface OutputPart {
  /** Whether it comes from an expression or a function, rather than from a template's own text. */
  readonly printed: boolean;
  /** The piece in a text document. */
  readonly text: string;
  /** The piece in an HTML document. */
  readonly html: string;
  /** Set on an empty piece, where a directive took the line break after it. */
  readonly dropped?: true;
}

/** A value still to be escaped, a way to get more output at the end, or a dropped line break. */
type Filling = { value: Text } | (() => string) | 'dropped';

/** Random, so that no data can pass for a slot. */
const MARK = `\0${randomBytes(12).toString('hex')}`;
const SLOT = new RegExp(`${MARK}(\\d+);`);

/**
 * A view's output is one string. What cannot be settled while it runs is left in it as a numbered slot:
 * a fragment that a later view may fill, JSON whose place decides its quoting, a function still to be loaded.
 */
export class Slots {
  readonly #fillings: Filling[] = [];
  readonly #fragments = new Set<string>();
  readonly #injections = new Map<string, { mode: InjectionMode; content: string }[]>();

  get isEmpty(): boolean {
    return this.#fillings.length === 0;
  }

  add(filling: Filling): string {
    return `${MARK}${this.#fillings.push(filling) - 1};`;
  }

  fragment(id: string, fallback: string): string {
    this.#fragments.add(id);
    return this.add(() =>
      (this.#injections.get(id) ?? []).reduce((current, { mode, content }) => {
        if (mode === 'overwrite') return content;
        return mode === 'append' ? current + content : content + current;
      }, fallback),
    );
  }

  inject(id: string, mode: InjectionMode, content: string): void {
    append(this.#injections, id, { mode, content });
  }

  hasFragment(id: string): boolean {
    return this.#fragments.has(id);
  }

  hasInjection(id: string): boolean {
    return this.#injections.has(id);
  }

  /** `output` with every slot filled. */
  resolve(output: string): OutputPart[] {
    const parts: OutputPart[] = [];
    const context = new HtmlContext();
    const open = new Set<Filling>();
    // The context is followed only as far as some JSON needs it.
    let unread = '';
    const embedJson = (json: string) => {
      context.read(unread);
      unread = '';
      return context.embedJson(json);
    };
    const keep = (html: string) => {
      unread += html;
      return html;
    };
    const toHtml = (value: Text) =>
      typeof value === 'string'
        ? keep(escapeHtml(value))
        : value.mapRuns((run, origin) => keep({ d: escapeHtml, w: String, j: embedJson }[origin](run)));

    const expand = (text: string): void => {
      text.split(SLOT).forEach((piece, index) => {
        const filling = index % 2 === 1 ? this.#fillings[Number(piece)] : undefined;
        if (!filling) parts.push({ printed: false, text: piece, html: keep(piece) });
        else if (filling === 'dropped') parts.push({ printed: false, text: '', html: '', dropped: true });
        else if ('value' in filling)
          parts.push({ printed: true, text: String(filling.value), html: toHtml(filling.value) });
        else if (open.has(filling)) throw new HzError('bad_view', 'A fragment is injected into itself.');
        else {
          open.add(filling);
          expand(filling());
          open.delete(filling);
        }
      });
    };
    expand(output);
    return parts;
  }
}
