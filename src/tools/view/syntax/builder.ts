import { ExpressionError } from '../../../core/expression/tree.ts';
import { MAX_NESTING } from './elements.ts';
import type { Node, Problem } from './tree.ts';

interface Block {
  readonly owner: Node;
  body: Node[];
  /** For a block that `{~ ~}` opened: the word that ends it. */
  readonly endWord: string | undefined;
  /** Where an `else` leads, until it has come. */
  otherwise: Node[] | undefined;
}

/** Collects a template's nodes in the order in which they run. */
export class TreeBuilder {
  readonly nodes: Node[] = [];
  readonly problems: Problem[];
  readonly #blocks: Block[] = [];
  /** Fat-Free turns directives into PHP tags, and PHP drops one line break after each of those. */
  #dropsLineBreak = false;

  constructor(problems: Problem[]) {
    this.problems = problems;
  }

  /** Runs `read`, and notes its fault instead of stopping, so that one pass finds all of them. */
  attempt<Result>(start: number, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      this.problems.push({ offset: error.offset ?? start, message: error.message });
      return undefined;
    }
  }

  text(text: string, start: number, keepsLineBreak: boolean): void {
    const kept = this.#dropsLineBreak && !keepsLineBreak ? text.replace(/^(?:\r\n?|\n)/, '') : text;
    if (kept !== text) this.add({ kind: 'dropped', start });
    if (kept) this.add({ kind: 'text', text: kept, start });
    this.#dropsLineBreak = false;
  }

  add(node: Node): void {
    (this.#blocks.at(-1)?.body ?? this.nodes).push(node);
    this.endOfDirective();
  }

  endOfDirective(): void {
    this.#dropsLineBreak = true;
  }

  /** What `fill` adds goes into `body`. */
  within(owner: Node, body: Node[], fill: () => void): void {
    const depth = this.#blocks.length;
    this.open(owner, body, undefined);
    fill();
    this.closeDownTo(depth);
  }

  open(owner: Node, body: Node[], endWord: string | undefined): void {
    this.#checkDepth(owner.start);
    this.#blocks.push({ owner, body, endWord, otherwise: owner.kind === 'if' ? owner.no : undefined });
    this.endOfDirective();
  }

  close(endWord: string, start: number): void {
    if (this.#blocks.at(-1)?.endWord !== endWord)
      throw new ExpressionError(`this "${endWord}" ends nothing.`, start);
    // Each elseif is an if of its own, inside the else of the one before.
    do this.#blocks.pop();
    while (this.#blocks.at(-1)?.endWord === 'elseif');
  }

  closeDownTo(depth: number): void {
    for (const { owner, endWord } of this.#blocks.splice(depth)) {
      if (endWord?.startsWith('end'))
        this.problems.push({ offset: owner.start, message: `this block lacks its {~ ${endWord} ~}.` });
    }
    this.endOfDirective();
  }

  /** Goes on in the other branch of the innermost block. */
  otherwise(what: '<false>' | 'else' | 'elseif', start: number): void {
    const block = this.#blocks.at(-1);
    if (!block?.otherwise) throw new ExpressionError(`this ${what} belongs to no open condition.`, start);
    block.body = block.otherwise;
    block.otherwise = undefined;
    if (what === 'elseif') this.#blocks.splice(-1, 1, { ...block, endWord: 'elseif' });
    this.endOfDirective();
  }

  /** Whether `break` or `continue` has something to leave. */
  canJump(word: 'break' | 'continue'): boolean {
    const targets = word === 'break' ? ['loop', 'repeat', 'switch'] : ['loop', 'repeat'];
    const nearest = this.#blocks.findLast(({ owner }) =>
      [...targets, 'fragment', 'inject'].includes(owner.kind),
    );
    return targets.includes(nearest?.owner.kind ?? '');
  }

  #checkDepth(start: number): void {
    if (this.#blocks.length < MAX_NESTING) return;
    throw new ExpressionError(`directives are nested deeper than the limit of ${MAX_NESTING}.`, start);
  }
}
