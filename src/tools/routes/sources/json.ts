import type * as Jsonc from 'jsonc-parser';
import * as v from 'valibot';
import { UsageError } from '../../../core/errors.ts';
import { parseJson } from '../../../core/json.ts';
import { requirePackage } from '../../../core/require.ts';
import { readText } from '../../../core/text.ts';
import { validate } from '../../../core/validate.ts';
import { toList } from '../../../core/values.ts';
import { RESPONSE_TYPES } from '../route.ts';
import type { Declaration } from './assemble.ts';

const MAX_BYTES = 16 * 1024 * 1024;

const names = v.union([v.string(), v.array(v.string())]);
const entrySchema = v.strictObject({
  route: v.string(),
  controller: v.string(),
  action: v.optional(v.string()),
  method: v.optional(names, 'GET'),
  name: v.optional(v.string()),
  middleware: v.optional(names),
  defaults: v.optional(v.union([v.array(v.unknown()), v.record(v.string(), v.unknown())])),
  type: v.optional(v.picklist(RESPONSE_TYPES)),
});

/** Reads routes.json. `name` is what the table calls the file. */
export function readRoutesJson(path: string, name: string): Declaration[] {
  const text = readText(path, { name, maxBytes: MAX_BYTES });
  const entries = text.trim() === '' ? [] : parseJson(text, name);
  if (!Array.isArray(entries)) throw new UsageError('bad_route', `${name} must hold a list of routes.`);
  const lines = linesOfEntries(text);

  return entries.map((entry, index) => {
    const source = `${name}:${lines[index] ?? 1}`;
    const { route, controller, action, method, middleware, ...rest } = validate(
      entrySchema,
      entry,
      [index],
      (problem) => new UsageError('bad_route', `${source}: ${problem}`),
    );
    return {
      ...rest,
      methods: toList(method).flatMap((methods) => methods.split(/[,|]/)),
      path: route,
      handler: action === undefined ? controller : [controller, action],
      middleware: toList(middleware),
      source,
      origin: 'json',
    };
  });
}

function linesOfEntries(text: string): number[] {
  const jsonc: typeof Jsonc = requirePackage('jsonc-parser');
  const lines: number[] = [];
  const onObjectBegin: Jsonc.JSONVisitor['onObjectBegin'] = (_offset, _length, line, _column, pathOf) => {
    const [index, ...deeper] = pathOf();
    if (deeper.length === 0) lines[Number(index)] = line + 1;
  };
  jsonc.visit(text, { onObjectBegin }, { allowTrailingComma: true });
  return lines;
}
