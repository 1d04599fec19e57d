import type { Node } from 'oxc-parser';
import { append } from '../../../../core/values.ts';
import type { Span } from '../usage.ts';
import { type Binding, type Import, type Place, Scope } from './scope.ts';

/** The JavaScript of a file. That of a component is put together from its parts. */
export interface Code {
  readonly path: string;
  readonly text: string;
  readonly isComponent: boolean;
  /** Turns an offset into `text` into one into the file. */
  toFile(offset: number): number;
}

/** Something that may be a call for a text. */
export interface Candidate {
  readonly node: Node;
  /** Missing for an element or a property that names a key. */
  readonly callee: Node | undefined;
  readonly args: readonly Node[];
  readonly scope: Scope;
}

/** An assignment to a variable or to a part of it. */
interface Write {
  readonly name: string;
  readonly scope: Scope;
  readonly value: Place | undefined;
}

/** What one pass over a file's tree has gathered. */
export class Module {
  readonly code: Code;
  readonly scope: Scope = new Scope(this);
  readonly candidates: Candidate[] = [];
  /** The values that are given to properties and attributes, where they could be functions. */
  readonly properties: (Place & { readonly name: string })[] = [];
  /** The modules that it asks for, with the name that a default import gets. */
  readonly imports: { from: string; start: number; name?: string | undefined }[] = [];
  /** The strings that are given as a component's `template`. */
  readonly templates: Span[] = [];
  readonly writes: Write[] = [];
  readonly exports = new Map<string, Place | Import>();
  /** The modules of `export * from`. */
  readonly stars: string[] = [];
  /** By where it starts, the outermost node at each offset that was asked for. */
  readonly spans = new Map<number, Span | undefined>();
  #written: Map<Binding, (Place | undefined)[]> | undefined;

  constructor(code: Code) {
    this.code = code;
  }

  /** What is assigned to a binding after its declaration, or `undefined` where that cannot be told. */
  writesTo(binding: Binding): readonly (Place | undefined)[] {
    if (!this.#written) {
      this.#written = new Map();
      for (const { name, scope, value } of this.writes) {
        const target = scope.find(name);
        if (target) append(this.#written, target, value);
      }
    }
    return this.#written.get(binding) ?? [];
  }
}
