import { types } from 'node:util';

/** Says so if what a user's function returned is work that nobody will start. */
export function unstartedWork(result: unknown): string | undefined {
  if (typeof result !== 'object' || result === null) return undefined;
  if (types.isGeneratorObject(result))
    return 'It gave a generator, whose code has not run. Make it a plain or async function.';
  const isQuery = ['toOperationNode', 'execute'].every(
    (name) => typeof Reflect.get(result, name) === 'function',
  );
  return isQuery ? 'It returned a query that was never run. Is .execute() missing?' : undefined;
}
