import { extname } from 'node:path';
import { tryParseSource } from '../../../../core/syntax.ts';
import { SourceError } from '../source-error.ts';
import { type Code, Module } from './module.ts';
import { Walker } from './walk.ts';

/** What to try if a file does not parse as its ending says: JSX and types turn up in .js files. */
const OTHER_READINGS: Record<string, string[]> = {
  '.js': ['.jsx', '.cjs', '.tsx'],
  '.mjs': ['.jsx'],
  '.cjs': ['.jsx'],
  '.jsx': ['.tsx'],
};

/** Parses and walks. The outermost nodes that start at the offsets in `marks` end up in `spans`. */
export function readModule(code: Code, ending = extname(code.path), marks: readonly number[] = []): Module {
  const name = code.isComponent ? code.path + ending : code.path;
  const first = tryParseSource(code.text, name);
  let result = first;
  for (const other of OTHER_READINGS[ending] ?? []) {
    if (result.errors.length > 0) result = tryParseSource(code.text, name + other);
  }
  const [error] = result.errors.length > 0 ? first.errors : [];
  if (error) throw new SourceError(code.toFile(error.labels[0]?.start ?? 0), error.message);

  const module = new Module(code);
  for (const offset of marks) module.spans.set(offset, undefined);
  const walker = new Walker(module);
  for (const statement of result.program.body) walker.visit(statement, module.scope);
  return module;
}
