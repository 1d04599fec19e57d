import { HzError } from '../../core/errors.ts';

export interface Address {
  name: string;
  address: string;
}

const ADDRESS = /^[^\s\p{Cc}@<>()[\]\\,;:"]+@[^\s\p{Cc}@<>()[\]\\,;:"]+$/u;
const MAILBOX = /^(?:"((?:[^"\\\p{Cc}]|\\[\\"])*)"\s*|([^"<>@\p{Cc}]*))<([^<>]*)>$/u;

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
}

export function checkedAddress({ name, address }: Address, where: string): Address {
  if (ADDRESS.test(address.trim())) return { name: oneLine(name), address: address.trim() };
  throw new HzError(
    'bad_address',
    `${where}: ${JSON.stringify(address.slice(0, 100))} is not one mail address.`,
    {
      hint: 'One value is one address. For several, use <repeat> with commas in the template, or pass a list as an option.',
    },
  );
}

/** Exactly one `a@b` or `Name <a@b>`. A mail client's parser would make a list of what this refuses. */
export function parseAddress(text: string, where: string): Address {
  const [, quoted, bare = '', address = text] = MAILBOX.exec(text.trim()) ?? [];
  return checkedAddress({ name: quoted?.replace(/\\(.)/g, '$1') ?? bare, address }, where);
}

/**
 * The addresses of a header. `outline` is the header with a stand-in for each printed value, which `fill` puts
 * back, so only the template's own commas and brackets give it structure.
 */
export function parseAddressList(outline: string, fill: (text: string) => string, where: string): Address[] {
  const items = outline.match(/(?:"[^"]*"|[^,;])+/g) ?? [];
  return items
    .filter((item) => fill(item).trim() !== '')
    .map((item) => {
      const [, name, address] = /^([^<>]*)<([^<>]*)>$/.exec(item.trim()) ?? [];
      if (name === undefined || address === undefined) return parseAddress(fill(item), where);
      return checkedAddress(
        { name: fill(name.trim().replace(/^"(.*)"$/, '$1')), address: fill(address) },
        where,
      );
    });
}
