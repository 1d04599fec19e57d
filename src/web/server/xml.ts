import { escapeHtml } from '../../core/html.ts';

const ELEMENT_NAME = /^(?!xml)[a-z_][\w.-]*$/i;
/** What XML 1.0 cannot hold, even escaped. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

const escapeText = (text: string) => escapeHtml(text.replace(FORBIDDEN, '\uFFFD')).replaceAll('\r', '&#13;');

/** A document in which keys are elements and a list's entries are `item`s. A key that is no name is an attribute. */
export function toXml(root: string, value: unknown): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element(root, value)}`;
}

function element(key: string, value: unknown): string {
  const [name, attributes] = ELEMENT_NAME.test(key) ? [key, ''] : ['item', ` key="${escapeText(key)}"`];
  return `<${name}${attributes}>${contentOf(value)}</${name}>`;
}

function contentOf(given: unknown): string {
  const value =
    given instanceof Object && 'toJSON' in given && typeof given.toJSON === 'function'
      ? given.toJSON()
      : given;
  if (typeof value !== 'object' || value === null) return escapeText(String(value ?? ''));
  if (Array.isArray(value)) return value.map((item) => element('item', item)).join('');
  const entries = Object.entries(value).filter(
    ([, item]) => item !== undefined && typeof item !== 'function',
  );
  return entries.map(([key, item]) => element(key, item)).join('');
}
