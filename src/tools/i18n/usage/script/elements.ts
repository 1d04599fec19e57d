import type { JSXElement, JSXOpeningElement, Node } from 'oxc-parser';

const KEY_ATTRIBUTES = new Set<unknown>(['i18nKey', 'keyName']);
/** Elements that always ask for a text. They may name it by `id`. */
const MESSAGE_ELEMENTS = new Set(['Trans', 'FormattedMessage', 'FormattedHTMLMessage']);

export function attributeOf(
  { attributes }: JSXOpeningElement,
  isWanted: (name: unknown) => boolean,
): Node | undefined {
  const found = attributes.findLast((item) => item.type === 'JSXAttribute' && isWanted(item.name.name));
  return (found?.type === 'JSXAttribute' && found.value) || undefined;
}

const isKeyAttribute = (name: unknown) => KEY_ATTRIBUTES.has(name);

/** What gives the key of an element that asks for a text. If that is the element itself, the key cannot be told. */
export function keyOfElement({ openingElement: tag, children }: JSXElement): Node | undefined {
  const key = attributeOf(tag, isKeyAttribute);
  if (key || tag.name.type !== 'JSXIdentifier' || !MESSAGE_ELEMENTS.has(tag.name.name)) return key;
  const id = attributeOf(tag, (name) => name === 'id');
  if (id) return id;
  const spread = tag.attributes.find((item) => item.type === 'JSXSpreadAttribute');
  if (spread) return spread.argument;
  // Without a key, the content is the key.
  const [only, ...more] = children.filter((child) => child.type !== 'JSXText' || child.value.trim() !== '');
  if (!only || more.length > 0 || attributeOf(tag, (name) => name === 'defaults')) return tag;
  if (only.type !== 'JSXText') return only;
  const value = only.value.replace(/^\s*\n\s*|\s*\n\s*$/g, '').replace(/\s*\n\s*/g, ' ');
  return value.includes('&') ? tag : { type: 'Literal', value, raw: null, start: only.start, end: only.end };
}
