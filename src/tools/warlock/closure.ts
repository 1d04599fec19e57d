import { analyze } from 'eslint-scope';
import globals from 'globals';
import { parseSync, Visitor } from 'oxc-parser';
import { capturedNames } from './closure-scopes.ts';
import { badJob } from './options.ts';
import { CLOSURE_HELPERS, IMPORT_HELPER } from './runner/protocol.ts';

const MAX_SOURCE_LENGTH = 100_000;
const MAX_REMEMBERED = 1000;
const STANDARD_NAMES = new Set([...Object.keys(globals.builtin), ...Object.keys(globals.nodeBuiltin)]);
const HINT = 'A closure travels as source. Pass values in "args", and use await import() inside it.';

const checked = new Map<string, { source: string; standardNames: string[] }>();

/** An expression that makes the function anew in a runner. */
export function closureSource(closure: (...args: never[]) => unknown): string {
  const text = Function.prototype.toString.call(closure);
  if (checked.size > MAX_REMEMBERED) checked.clear();
  const { source, standardNames } = checked.get(text) ?? check(text);
  checked.set(text, { source, standardNames });
  // After `import crypto from 'node:crypto'`, the name no longer means the global that a runner would find.
  refuse(capturedNames(closure, standardNames));
  return source;
}

function refuse(names: readonly string[]): void {
  if (names.length > 0) throw badJob(`The closure uses outer variables: ${names.join(', ')}.`, HINT);
}

function check(text: string): { source: string; standardNames: string[] } {
  if (text.length > MAX_SOURCE_LENGTH) throw badJob('The closure is over 100,000 characters long.', HINT);
  const { source, program } = parse(text);
  const options = {
    ecmaVersion: 2022,
    sourceType: 'module',
    ignoreEval: true,
    fallback: 'iteration',
  } as const;
  // Both speak ESTree, each with its own declarations of it.
  const scopes = analyze(program as unknown as Parameters<typeof analyze>[0], options);
  const free = new Set(scopes.globalScope?.through.map((reference) => reference.identifier.name));

  const imports: number[] = [];
  let depth = 0;
  const enter = () => void depth++;
  const leave = () => void depth--;
  new Visitor({
    FunctionExpression: enter,
    'FunctionExpression:exit': leave,
    FunctionDeclaration: enter,
    'FunctionDeclaration:exit': leave,
    ClassBody: enter,
    'ClassBody:exit': leave,
    ThisExpression: () => void (depth === 0 && free.add('this')),
    ImportExpression: (node) => void imports.unshift(node.start),
    MetaProperty: (node) => void (node.meta.name === 'import' && free.add('import.meta')),
  }).visit(program);

  const outer = [...free].filter((name) => !STANDARD_NAMES.has(name) && !CLOSURE_HELPERS.includes(name));
  refuse(outer.map((name) => withMember(name, source)));
  return {
    source: imports.reduce(
      (code, at) => code.slice(0, at) + IMPORT_HELPER + code.slice(at + 'import'.length),
      source,
    ),
    standardNames: [...free].filter((name) => STANDARD_NAMES.has(name)),
  };
}

/** A compiler turns an imported `send` into the likes of `_mail.send`, whose first half its author never wrote. */
function withMember(name: string, source: string): string {
  if (!/^(_|import_)\w+$/.test(name)) return name;
  return new RegExp(`\\b${name}\\.\\w+`).exec(source)?.[0] ?? name;
}

function parse(text: string) {
  // A method, as in `{ send() {} }`, is an expression only inside its object.
  const forms = /^class\b/.test(text) ? [] : [`(${text})`, `Object.values({${text}})[0]`];
  for (const source of forms) {
    const { program, errors } = parseSync('closure.js', source, {
      range: true,
      preserveParens: false,
      sourceType: 'module',
    });
    if (errors.length === 0) return { source, program };
  }
  throw badJob('A class, or a bound or built-in function, cannot be a job.', HINT);
}
