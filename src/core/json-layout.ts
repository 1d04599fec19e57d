import { isRecord } from './values.ts';

const LINE_WIDTH = 100;

/** The text of a JSON file. What fits on a line stays on one, so that a review shows little noise. */
export function readableJson(value: object): string {
  return `${formatJson(JSON.parse(JSON.stringify(value)), '', LINE_WIDTH)}\n`;
}

function formatJson(value: unknown, margin: string, used: number): string {
  const flat = flatJson(value, LINE_WIDTH - used);
  if (flat !== undefined) return flat;
  const inner = `${margin}  `;
  if (Array.isArray(value)) {
    const items = value.map((item) => inner + formatJson(item, inner, inner.length + 1));
    return `[\n${items.join(',\n')}\n${margin}]`;
  }
  const fields = Object.entries(value as object).map(([key, item]) => {
    const label = `${inner}${JSON.stringify(key)}: `;
    return label + formatJson(item, inner, label.length + 1);
  });
  return `{\n${fields.join(',\n')}\n${margin}}`;
}

function flatJson(value: unknown, room: number): string | undefined {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value);
  if (entries.length === 0) return JSON.stringify(value);
  const parts: string[] = [];
  let length = 4;
  for (const [key, item] of entries) {
    const flat = flatJson(item, room - length);
    if (flat === undefined) return undefined;
    const part = isRecord(value) ? `${JSON.stringify(key)}: ${flat}` : flat;
    length += part.length + 2;
    if (length > room) return undefined;
    parts.push(part);
  }
  return isRecord(value) ? `{ ${parts.join(', ')} }` : `[${parts.join(', ')}]`;
}
