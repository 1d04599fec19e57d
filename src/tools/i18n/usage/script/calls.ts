import type { Node } from 'oxc-parser';
import type { Role } from '../../settings.ts';
import { type Call, firstValueIndex, type Value } from '../usage.ts';
import { Callees, forwarder, type Meaning, type Vocabulary } from './callees.ts';
import type { Candidate, Module } from './module.ts';
import { nameOf, type Step, unwrap } from './scope.ts';
import { Evaluator } from './values.ts';
import { ITERATORS } from './walk.ts';

const NEVER_KEYS = /^(ArrowFunction|Function|Object|Class)Expression$/;

/** A call to a translation function, whichever way it is spelt. */
interface Invocation {
  readonly meaning: Meaning;
  readonly args: readonly Node[];
  /** The way from the first of `args` to the key. */
  readonly steps: readonly Step[];
}

function invocationOf({ callee, args, scope }: Candidate, callees: Callees): Invocation | undefined {
  if (!callee) return { meaning: { role: 't', isDoubtful: false }, args, steps: [] };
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
  if (!key || NEVER_KEYS.test(key.type) || (key.type === 'Literal' && typeof key.value !== 'string'))
    return undefined;
  // In a `t` of the project's own that passes its key on, the callers name the keys.
  if (key.type !== 'Literal' && vocabulary.functions.has(forwarder(key, scope)?.name ?? '')) return undefined;

  const evaluator = new Evaluator(vocabulary.imports);
  const values: Value[] = evaluator.values({ node: key, scope }, steps);
  const { role, isDoubtful } = meaning;
  const isPlainCall = callee !== undefined && node.type === 'CallExpression' && steps.length === 0;
  return {
    role,
    isDoubtful,
    values,
    start: code.toFile(node.start),
    supplied:
      isPlainCall && !isDoubtful ? evaluator.supplied(args.slice(firstValueIndex(role)), scope) : undefined,
    argument: isPlainCall ? { start: code.toFile(key.start), end: code.toFile(key.end - 1) + 1 } : undefined,
  };
}

export interface ScriptFindings {
  readonly calls: Call[];
  /** The translation functions that it exports under names of its own. */
  readonly exported: ReadonlyMap<string, Role>;
  /** The properties that it puts one in. */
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
  return { calls, exported, handed };
}
