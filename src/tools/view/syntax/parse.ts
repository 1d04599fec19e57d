import { parseExpression } from '../../../core/expression/parse.ts';
import { type Expression, ExpressionError } from '../../../core/expression/tree.ts';
import { suggest } from '../../../core/words.ts';
import { asBindings, asCode, asCodeList, assignable, asText, asValue } from './attributes.ts';
import { TreeBuilder } from './builder.ts';
import { type Element, type Item, readElements } from './elements.ts';
import type { Snippet } from './source.ts';
import { readStatements } from './statements.ts';
import type { InjectionMode, Node, Problem, Template } from './tree.ts';

const MODES: readonly InjectionMode[] = ['overwrite', 'append', 'prepend'];

/** Never throws for a fault in the template: all that it finds are in `problems`, in the order of the source. */
export function parseTemplate(source: string): Template {
  const problems: Problem[] = [];
  const builder = new TreeBuilder(problems);
  addItems(readElements(source, problems), builder);
  builder.closeDownTo(0);
  return { nodes: builder.nodes, problems: problems.sort((a, b) => a.offset - b.offset) };
}

function addItems(items: readonly Item[], builder: TreeBuilder): void {
  for (const item of items) {
    const { start } = item;
    builder.attempt(start, () => {
      if (item.kind === 'element') DIRECTIVES[item.name]?.(item, builder);
      else if (item.kind === 'text') builder.text(item.text, start, item.followsPrint);
      else if (item.kind === 'statement') readStatements(item, builder);
      else builder.add({ kind: 'print', value: parseExpression(item.text, { offset: start }), start });
    });
  }
}

function optional<Value>(
  element: Element,
  name: string,
  builder: TreeBuilder,
  read: (snippet: Snippet) => Value,
): Value | undefined {
  const snippet = element.attributes.get(name);
  return snippet?.text.trim() ? builder.attempt(snippet.start, () => read(snippet)) : undefined;
}

/** After a fault it gives a stand-in, so that the element's content is still read. */
function required(element: Element, name: string, builder: TreeBuilder, read = asCode): Expression {
  const { start } = element;
  const snippet = element.attributes.get(name);
  if (!snippet)
    builder.problems.push({ offset: start, message: `<${element.name}> needs the attribute "${name}".` });
  const value = snippet && builder.attempt(start, () => read(snippet));
  return value ?? { kind: 'constant', name: 'null', start, end: start };
}

function addBlock(node: Node, body: Node[], children: readonly Item[], builder: TreeBuilder): void {
  builder.add(node);
  builder.within(node, body, () => addItems(children, builder));
}

const isElement = (item: Item, name: string): item is Element =>
  item.kind === 'element' && item.name === name;

/** As in Fat-Free, all that comes before `<false>` is the true branch, and all after it the false one. */
function addCheck(element: Element, builder: TreeBuilder): void {
  const children = [...element.children];
  const yes = children.findLast((child) => isElement(child, 'true'));
  const no = children.findLast((child) => isElement(child, 'false'));
  if (yes && no && yes.start > no.start) {
    children[element.children.indexOf(yes)] = no;
    children[element.children.indexOf(no)] = yes;
  }
  const node: Node = {
    kind: 'if',
    test: required(element, 'if', builder),
    yes: [],
    no: [],
    start: element.start,
  };
  addBlock(node, node.yes, children, builder);
}

function addRepeat(element: Element, builder: TreeBuilder): void {
  const [key, value, counter] = ['key', 'value', 'counter'].map((name) =>
    optional(element, name, builder, (snippet) => assignable(asCode(snippet))),
  );
  const group = required(element, 'group', builder);
  const node: Node = { kind: 'repeat', group, key, value, counter, body: [], start: element.start };
  addBlock(node, node.body, element.children, builder);
}

function addLoop(element: Element, builder: TreeBuilder): void {
  const [from = [], step = []] = ['from', 'step'].map((name) => optional(element, name, builder, asCodeList));
  const node: Node = {
    kind: 'loop',
    from,
    test: required(element, 'to', builder),
    step,
    body: [],
    start: element.start,
  };
  addBlock(node, node.body, element.children, builder);
}

function addSwitch(element: Element, builder: TreeBuilder): void {
  const node: Node = {
    kind: 'switch',
    subject: required(element, 'expr', builder),
    cases: [],
    start: element.start,
  };
  builder.add(node);
  for (const child of element.children) {
    if (child.kind === 'text' && child.text.trim() === '') continue;
    if (child.kind !== 'element' || !['case', 'default'].includes(child.name)) {
      throw new ExpressionError('a <switch> can hold only <case> and <default>.', child.start);
    }
    const value = child.name === 'case' ? required(child, 'value', builder, asValue) : undefined;
    if (!value && node.cases.some((other) => !other.value))
      throw new ExpressionError('this <switch> already has a <default>.', child.start);
    const body: Node[] = [];
    node.cases.push({ value, body, breaks: value && optional(child, 'break', builder, asCode) });
    builder.within(node, body, () => addItems(child.children, builder));
  }
}

function addSet({ attributes, start }: Element, builder: TreeBuilder): void {
  for (const [name, snippet] of attributes) {
    if (!/^[a-z_]\w*$/i.test(name))
      throw new ExpressionError(`"${name}" is not a name for a variable.`, start);
    const value = asValue(snippet);
    const span = { start: value.start, end: value.end };
    const target: Expression = { kind: 'variable', name, ...span };
    builder.add({ kind: 'run', value: { kind: 'assign', operator: '', target, value, ...span }, start });
  }
  builder.endOfDirective();
}

function addInclude(element: Element, builder: TreeBuilder): void {
  const { start } = element;
  const href = required(element, 'href', builder, asText);
  const include: Node = {
    kind: 'include',
    href,
    bindings: optional(element, 'with', builder, asBindings) ?? [],
    start,
  };
  const test = optional(element, 'if', builder, asCode);
  builder.add(test ? { kind: 'if', test, yes: [include], no: [], start } : include);
}

/** Unless `tag` is FALSE, an element of that name, with the other attributes, goes around the content. */
function addFragment(element: Element, builder: TreeBuilder): void {
  const { start, attributes } = element;
  const tag = attributes.get('tag')?.text || 'div';
  const isWrapped = !/^false$/i.test(tag);
  if (isWrapped) {
    builder.text(`<${tag}`, start, true);
    for (const [name, snippet] of attributes) {
      if (name === 'tag') continue;
      const mark = snippet.text.includes('"') ? "'" : '"';
      builder.text(` ${name}=${mark}`, start, true);
      builder.add({ kind: 'print', value: asText(snippet), start });
      builder.text(mark, start, true);
    }
    builder.text('>', start, true);
  }
  const node: Node = { kind: 'fragment', id: required(element, 'id', builder, asText), body: [], start };
  addBlock(node, node.body, element.children, builder);
  if (isWrapped) builder.text(`</${tag}>`, start, true);
}

function addInject(element: Element, builder: TreeBuilder): void {
  const word = element.attributes.get('mode')?.text ?? 'overwrite';
  const mode = MODES.find((known) => known === word.toLowerCase());
  if (!mode) throw new ExpressionError(`unknown mode "${word}". ${suggest(word, MODES)}`, element.start);
  const node: Node = {
    kind: 'inject',
    id: required(element, 'id', builder, asText),
    mode,
    body: [],
    start: element.start,
  };
  addBlock(node, node.body, element.children, builder);
}

function misplaced({ name, start }: Element): never {
  throw new ExpressionError(`this <${name}> is not directly inside a <switch>.`, start);
}

const DIRECTIVES: Partial<Record<Element['name'], (element: Element, builder: TreeBuilder) => void>> = {
  check: addCheck,
  true: ({ children }, builder) => addItems(children, builder),
  false({ children, start }, builder) {
    builder.otherwise('<false>', start);
    addItems(children, builder);
  },
  repeat: addRepeat,
  loop: addLoop,
  switch: addSwitch,
  case: misplaced,
  default: misplaced,
  set: addSet,
  include: addInclude,
  fragment: addFragment,
  inject: addInject,
};
