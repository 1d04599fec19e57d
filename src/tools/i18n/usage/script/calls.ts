import type { Node } from 'oxc-parser';
import type { Role } from '../../settings.ts';
import { type Call, firstValueIndex, type Value } from '../usage.ts';
import { Callees, forwarder, type Vocabulary } from './callees.ts';
import { attributeOf } from './elements.ts';
import { MAYBE, type Meaning, parameterName } from './meaning.ts';
import type { Candidate, Module } from './module.ts';
import { calledName, nameOf, type Step, unwrap } from './scope.ts';
import { Evaluator } from './values.ts';
import { ITERATORS } from './walk.ts';
import { withinOf } from './within.ts';

/** Of objects, `{ id }` and `{ key }` name a key. Of functions, i18next's selector `$ => $.a.b` does. */
function mayBeKey(node: Node, { isDoubtful, isLikely }: Meaning): boolean {
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string';
    case 'ObjectExpression':
      return node.properties.some(
        (part) => part.type === 'Property' && /^(id|key)$/.test(nameOf(part.key, part.computed) ?? ''),
      );
    case 'ArrowFunctionExpression':
      return node.params.length === 1 && (!isDoubtful || isLikely === true);
    default:
      return node.type !== 'FunctionExpression' && node.type !== 'ClassExpression';
  }
}

/** A call to a translation function, whichever way it is spelt. */
interface Invocation {
  readonly meaning: Meaning;
  readonly args: readonly Node[];
  /** The way from the first of `args` to the key. */
  readonly steps: readonly Step[];
}

/** `<Trans t={t}>` has the namespace of that `t`. A key that is content, or a property's value, is only kept. */
function meaningOfMarkup({ node, args: [key], scope }: Candidate, callees: Callees): Meaning {
  if (node.type !== 'JSXOpeningElement') return MAYBE;
  const given = attributeOf(node, (name) => name === 't');
  const isContent = key !== undefined && (key === node || key.start >= node.end);
  const content = isContent ? unwrap(key) : undefined;
  // `<Trans>{t('a')}</Trans>` has its text already.
  const isTranslated =
    content?.type === 'CallExpression' && callees.meaningOf(content.callee, scope) !== undefined;
  return {
    role: 't',
    isDoubtful: isContent,
    isLikely: !isTranslated,
    hook: given && callees.meaningOf(given, scope)?.hook,
  };
}

function invocationOf(candidate: Candidate, callees: Callees): Invocation | undefined {
  const { callee, args, scope } = candidate;
  if (!callee) return { meaning: meaningOfMarkup(candidate, callees), args, steps: [] };
  const meaning = callees.meaningOf(callee, scope);
  if (meaning) return { meaning, args, steps: [] };
  const member = unwrap(callee);
  if (member.type !== 'MemberExpression') return undefined;

  const method = nameOf(member.property, member.computed) ?? '';
  const through = (target: Node | undefined, given: readonly Node[], steps: Step[]) => {
    const found = target && callees.meaningOf(target, scope);
    return found && { meaning: found, args: given, steps };
  };
  if (method === 'call' || method === 'bind') return through(member.object, args.slice(1), []);
  if (method === 'apply') return through(member.object, args.slice(1), ['0']);
  return ITERATORS.has(method) ? through(args[0], [member.object], [undefined]) : undefined;
}

function callOf(
  candidate: Candidate,
  { meaning, args, steps }: Invocation,
  vocabulary: Vocabulary,
): Call | undefined {
  const { node, callee, scope } = candidate;
  const { code } = scope.module;
  const [key] = args;
  if (!key || !mayBeKey(key, meaning)) return undefined;
  // In a `t` of the project's own that passes its key on, the callers name the keys.
  if (key.type !== 'Literal' && vocabulary.functions.has(forwarder(key, scope)?.name ?? '')) return undefined;

  const evaluator = new Evaluator(vocabulary.imports);
  const values: Value[] = evaluator.values({ node: key, scope }, steps);
  const { role, isDoubtful, isLikely, hook } = meaning;
  const isPlainCall = callee !== undefined && node.type === 'CallExpression' && steps.length === 0;
  return {
    role,
    isDoubtful,
    isLikely,
    values,
    within: withinOf(candidate, hook, vocabulary.imports),
    start: code.toFile(node.start),
    supplied:
      isPlainCall && !isDoubtful ? evaluator.supplied(args.slice(firstValueIndex(role)), scope) : undefined,
    argument:
      isPlainCall && key.type !== 'ObjectExpression' && key.type !== 'ArrowFunctionExpression'
        ? { start: code.toFile(key.start), end: code.toFile(key.end - 1) + 1 }
        : undefined,
  };
}

export interface ScriptFindings {
  readonly calls: Call[];
  /** The translation functions that it exports under names of its own. */
  readonly exported: ReadonlyMap<string, Role>;
  /** The properties and parameters that it puts one in. */
  readonly handed: ReadonlyMap<string, Role>;
}

export function findScriptCalls(module: Module, vocabulary: Vocabulary): ScriptFindings {
  const callees = new Callees(vocabulary);
  const calls: Call[] = [];
  for (const candidate of module.candidates) {
    const invocation = invocationOf(candidate, callees);
    const call = invocation && callOf(candidate, invocation, vocabulary);
    if (call) calls.push(call);
  }
  const exported = new Map<string, Role>();
  for (const [name, target] of module.exports) {
    if (vocabulary.functions.has(name)) continue;
    const meaning =
      'node' in target ? callees.meaningOf(target.node, target.scope) : callees.ofImport(target, module);
    if (meaning && !meaning.isDoubtful) exported.set(name, meaning.role);
  }
  const handed = new Map<string, Role>();
  for (const { name, node, scope } of module.properties) {
    const meaning = vocabulary.functions.has(name) ? undefined : callees.meaningOf(node, scope);
    if (meaning && !meaning.isDoubtful) handed.set(name, meaning.role);
  }
  for (const { node, args, scope } of module.candidates) {
    const owner = node.type === 'CallExpression' ? calledName(node) : undefined;
    if (owner === undefined || ITERATORS.has(owner)) continue;
    args.forEach((argument, index) => {
      const meaning = argument.type === 'Identifier' ? callees.meaningOf(argument, scope) : undefined;
      if (meaning && (!meaning.isDoubtful || meaning.isLikely))
        handed.set(parameterName(owner, index), meaning.role);
    });
  }
  return { calls, exported, handed };
}
