import { decodeHTMLStrict, encodeNonAsciiHTML } from 'entities';
import { escapeHtml } from '../../html.ts';
import { entriesOf, fromEntries, valuesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { Markup, plainText, replaceText, type Text, written } from '../markup.ts';
import { isArray, isText, toBoolean, toPlainText, toText } from '../values.ts';

function everyText(value: unknown, convert: (text: Text) => Text): unknown {
  if (isText(value)) return convert(value);
  if (!isArray(value)) return value;
  if (toText(value) !== 'Array') return convert(toText(value));
  return fromEntries(entriesOf(value).map(([key, item]) => [key, everyText(item, convert)]));
}

/** JSON stays JSON, and so stays safe in a script. */
function trust(text: Text): Text {
  return typeof text === 'string' ? written(text) : new Markup(text.text, text.origins.replaceAll('d', 'w'));
}

/** Quotes are escaped whatever the flags say: the result is printed as it is, perhaps in an attribute. */
function escaper(encode: (text: string) => string): Callable {
  return (value, _flags, _encoding, twice = true) => {
    const escaped = encode(toPlainText(value));
    return written(toBoolean(twice) ? escaped : escaped.replace(/&amp;(?=#?\w+;)/g, '&'));
  };
}

/** What is left is still data, kept tags included: removing tags does not make HTML safe. */
function stripTags(value: unknown, allowed?: unknown): Text {
  const names = (isArray(allowed) ? valuesOf(allowed) : [allowed]).map(toPlainText).join(' ');
  const kept = new Set(names.toLowerCase().match(/\w+/g));
  const tag = /<!--.*?(?:-->|$)|<(?!\s)\/?(\w*)(?:"[^"]*"?|'[^']*'?|[^>"'])*>?/gs;
  return replaceText(toText(value), tag, (found, [, name = '']) =>
    kept.has(name.toLowerCase()) ? found : '',
  );
}

export const HTML_FUNCTIONS: Record<string, Callable> = {
  raw: (value) => everyText(value, trust),
  esc: (value) => everyText(value, (text) => written(escapeHtml(plainText(text)))),
  htmlspecialchars: escaper(escapeHtml),
  htmlentities: escaper((text) => escapeHtml(text).replace(/\P{ASCII}+/gu, encodeNonAsciiHTML)),
  htmlspecialchars_decode: (value) =>
    toPlainText(value).replace(/&(?:amp|lt|gt|quot|#0*39);/g, decodeHTMLStrict),
  html_entity_decode: (value) => decodeHTMLStrict(toPlainText(value)),
  strip_tags: stripTags,
  addslashes: (value) =>
    toPlainText(value)
      .replace(/['"\\]/g, '\\$&')
      .replaceAll('\0', '\\0'),
  stripslashes: (value) => replaceText(toText(value), /\\(.?)/gs, (_, [, character = '']) => character),
};
