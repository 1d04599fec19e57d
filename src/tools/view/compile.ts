import { keysOf, valuesOf } from '../../core/expression/arrays.ts';
import { looselyEqual } from '../../core/expression/compare.ts';
import { CodeWriter } from '../../core/expression/generate.ts';
import { add } from '../../core/expression/operators.ts';
import type { Environment, Scope } from '../../core/expression/runtime.ts';
import type { Expression } from '../../core/expression/tree.ts';
import { toPlainText } from '../../core/expression/values.ts';
import { located, type Source, ViewError } from './errors.ts';
import { parseTemplate } from './syntax/parse.ts';
import { allNodes, expressionsOf, type InjectionMode, type Node, type NodeOf } from './syntax/tree.ts';

/** What a compiled template asks of the render that it is part of. */
export interface TemplateHost extends Environment {
  /** What stands for the line break after a directive. */
  readonly dropped: string;
  print(value: unknown): string;
  /** What `<repeat>` goes through. */
  group(value: unknown): object;
  countIteration(): void;
  include(name: string, scope: Scope): string;
  fragment(id: string, fallback: string): string;
  inject(id: string, mode: InjectionMode, content: string): string;
}

export type CompiledTemplate = (host: TemplateHost, scope: Scope) => string;

export function compileTemplate(source: Source): CompiledTemplate {
  const template = parseTemplate(source.text);
  const [problem] = template.problems;
  if (problem) throw new ViewError(source, problem.offset, problem.message);

  const loopVariables = allNodes(template.nodes).flatMap((node) =>
    node.kind === 'repeat' ? [node.key, node.value, node.counter] : [],
  );
  const code = new CodeWriter(
    expressionsOf(template),
    loopVariables.filter((target) => target !== undefined),
  );
  try {
    const body = writeNodes(template.nodes, code);
    const failure = code.call(located, 'error', code.link(source), 'at');
    return code.build(
      `let out = '';\nlet at = 0;\ntry {\n${body}\n} catch (error) {\nthrow ${failure};\n}\nreturn out;`,
    );
  } catch (error) {
    throw located(error, source, 0);
  }
}

function writeNodes(nodes: readonly Node[], code: CodeWriter): string {
  return nodes.map((node) => writeNode(node, code)).join('\n');
}

/** Keeps in `at` the place that an error would come from. */
const from = (place: { start: number }, expression: string) => `(at = ${place.start}, ${expression})`;

function writeNode(node: Node, code: CodeWriter): string {
  const value = (expression: Expression) => from(expression, code.value(expression));
  const test = (expression: Expression) => from(expression, code.test(expression));
  const text = (expression: Expression) => code.call(toPlainText, value(expression));

  switch (node.kind) {
    case 'text':
      return `out += ${JSON.stringify(node.text)};`;
    case 'dropped':
      return 'out += environment.dropped;';
    case 'print':
      return `out += environment.print(${value(node.value)});`;
    case 'run':
      return `${value(node.value)};`;
    case 'jump':
      return `${node.word};`;
    case 'if':
      return `if (${test(node.test)}) {\n${writeNodes(node.yes, code)}\n} else {\n${writeNodes(node.no, code)}\n}`;
    case 'loop': {
      const head = `${node.from.map(value).join(', ')}; ${test(node.test)}; ${node.step.map(value).join(', ')}`;
      return `for (${head}) {\n${from(node, 'environment.countIteration()')};\n${writeNodes(node.body, code)}\n}`;
    }
    case 'repeat':
      return writeRepeat(node, code);
    case 'switch': {
      const cases = node.cases.map((one) => {
        const label = one.value ? `case ${code.call(looselyEqual, 'subject', value(one.value))}` : 'default';
        return `${label}:\n${writeNodes(one.body, code)}\nif (${one.breaks ? test(one.breaks) : 'true'}) break;`;
      });
      return `{\nconst subject = ${value(node.subject)};\nswitch (true) {\n${cases.join('\n')}\n}\n}`;
    }
    case 'include': {
      const scope = code.currentScope(node.bindings.map(([name, bound]) => [name, value(bound)]));
      return `{\nconst name = ${text(node.href)};\nconst inner = ${scope};\nout += ${from(node, 'environment.include(name, inner)')};\n}`;
    }
    case 'fragment':
    case 'inject': {
      const mode = node.kind === 'inject' ? `${JSON.stringify(node.mode)}, ` : '';
      const body = `out = '';\n${writeNodes(node.body, code)}`;
      return `{\nconst before = out;\nconst id = ${text(node.id)};\n${body}\nout = before + environment.${node.kind}(id, ${mode}out);\n}`;
    }
  }
}

function writeRepeat(node: NodeOf<'repeat'>, code: CodeWriter): string {
  const { key, value, counter } = node;
  const lines = [
    '{',
    counter && `${code.assign(counter, '0')};`,
    `const group = environment.group(${from(node.group, code.value(node.group))});`,
    `const values = ${code.call(valuesOf, 'group')};`,
    key && `const keys = ${code.call(keysOf, 'group', 'values')};`,
    'for (let index = 0; index < values.length; index++) {',
    `${from(node, 'environment.countIteration()')};`,
    value && `${code.assign(value, 'values[index] ?? null')};`,
    key && `${code.assign(key, 'keys[index]')};`,
    counter && `${code.assign(counter, code.call(add, code.value(counter), 1))};`,
    writeNodes(node.body, code),
    '}\n}',
  ];
  return lines.filter(Boolean).join('\n');
}
