import type { Expression } from '../../../core/expression/tree.ts';

export type InjectionMode = 'overwrite' | 'append' | 'prepend';
export type Binding = readonly [name: string, value: Expression];

export interface Case {
  /** Missing for `<default>`. */
  readonly value: Expression | undefined;
  /** Missing means always. */
  readonly breaks: Expression | undefined;
  readonly body: Node[];
}

type Shape =
  | { kind: 'text'; text: string }
  /** The line break after a directive, which prints nothing. */
  | { kind: 'dropped' }
  | { kind: 'print'; value: Expression }
  | { kind: 'run'; value: Expression }
  | { kind: 'if'; test: Expression; yes: Node[]; no: Node[] }
  | {
      kind: 'repeat';
      group: Expression;
      key: Expression | undefined;
      value: Expression | undefined;
      counter: Expression | undefined;
      body: Node[];
    }
  | { kind: 'loop'; from: Expression[]; test: Expression; step: Expression[]; body: Node[] }
  | { kind: 'jump'; word: 'break' | 'continue' }
  | { kind: 'switch'; subject: Expression; cases: Case[] }
  | { kind: 'include'; href: Expression; bindings: Binding[] }
  | { kind: 'fragment'; id: Expression; body: Node[] }
  | { kind: 'inject'; id: Expression; mode: InjectionMode; body: Node[] };

/** `start` is an offset into the template's source. */
export type Node = { readonly start: number } & Readonly<Shape>;
export type NodeOf<Kind extends Shape['kind']> = Extract<Node, { kind: Kind }>;

export interface Problem {
  readonly offset: number;
  readonly message: string;
}

export interface Template {
  readonly nodes: readonly Node[];
  /** With any of these, `nodes` is incomplete. */
  readonly problems: readonly Problem[];
}

function partsOf(node: Node): { expressions: (Expression | undefined)[]; children: Node[] } {
  switch (node.kind) {
    case 'text':
    case 'dropped':
    case 'jump':
      return { expressions: [], children: [] };
    case 'print':
    case 'run':
      return { expressions: [node.value], children: [] };
    case 'if':
      return { expressions: [node.test], children: [...node.yes, ...node.no] };
    case 'repeat':
      return { expressions: [node.group, node.key, node.value, node.counter], children: node.body };
    case 'loop':
      return { expressions: [...node.from, node.test, ...node.step], children: node.body };
    case 'switch':
      return {
        expressions: [node.subject, ...node.cases.flatMap(({ value, breaks }) => [value, breaks])],
        children: node.cases.flatMap(({ body }) => body),
      };
    case 'include':
      return { expressions: [node.href, ...node.bindings.map(([, value]) => value)], children: [] };
    case 'fragment':
    case 'inject':
      return { expressions: [node.id], children: node.body };
  }
}

/** The nodes at every depth, in the order of the source. */
export function allNodes(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((node) => [node, ...allNodes(partsOf(node).children)]);
}

/** Every outermost expression of a template. Their offsets are into its source. */
export function expressionsOf(template: Template): Expression[] {
  return allNodes(template.nodes).flatMap((node) =>
    partsOf(node).expressions.filter((part) => part !== undefined),
  );
}
