import type { Parameter, ResponseType } from '../route.ts';

/** An export that an annotation names, such as a middleware function. */
export class Reference {
  readonly isReference = true;
  readonly path: string;
  readonly export: string;
  /** What the annotation calls it. */
  readonly label: string;

  constructor(path: string, exported: string, label: string) {
    this.path = path;
    this.export = exported;
    this.label = label;
  }

  /** One that comes from the cache has lost its prototype. */
  static [Symbol.hasInstance](value: unknown): value is Reference {
    return (value as Partial<Reference> | null | undefined)?.isReference === true;
  }
}

/** A route as a decorator or a comment declares it. */
export interface Annotation {
  origin: 'attribute' | 'annotated';
  path: string;
  methods: string[];
  name?: string | undefined;
  middleware: unknown[];
  defaults?: unknown;
  type?: ResponseType | undefined;
  source: string;
}

export interface Annotations {
  routes: Annotation[];
  middleware: unknown[];
}

export interface Action extends Annotations {
  name: string;
  parameters: Parameter[];
  type: ResponseType | undefined;
  summary: string | undefined;
  source: string;
}

/** A class as its source, and that of its ancestors, describes it. */
export interface Controller extends Annotations {
  name: string;
  isAbstract: boolean;
  /** Whether a decorator or a mixin may give it guards that its source does not show. */
  isOpaque: boolean;
  /** What all its actions answer with, if it descends from one of hz's JSON controllers. */
  type: ResponseType | undefined;
  actions: Map<string, Action>;
  /** If it descends from `CliController`, its public methods are here, and it has no actions. */
  commands: Map<string, Action> | undefined;
  /** The members that exist but are never routes, with the reason. */
  hidden: Map<string, string>;
  /** Routes that are declared on such members. */
  misplaced: { name: string; reason: string; source: string }[];
}
