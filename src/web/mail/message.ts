import { HzError } from '../../core/errors.ts';
import type { OutputPart } from '../../tools/view/index.ts';
import { type Address, oneLine, parseAddressList } from './addresses.ts';

/** The headers that hold addresses, each with nodemailer's name for it. */
const ADDRESS_FIELDS = {
  from: 'from',
  sender: 'sender',
  to: 'to',
  cc: 'cc',
  bcc: 'bcc',
  'reply-to': 'replyTo',
} as const;
export type AddressField = (typeof ADDRESS_FIELDS)[keyof typeof ADDRESS_FIELDS];

/** nodemailer writes these itself, to fit the encoding that it picks. */
const MIME_HEADERS = ['mime-version', 'content-type', 'content-transfer-encoding'];

export interface Message {
  addresses: Partial<Record<AddressField, Address[]>>;
  subject: string | undefined;
  headers: { key: string; value: string }[];
  body: { html: string } | { text: string };
}

const STAND_IN = /\0(\d+)\0/g;
const DROPPED = '\uffff';
/** A line break that a directive dropped, at the end of a header and before the next one or the empty line. */
const DROPPED_LINE_END = /\uffff(?<=[^\s\uffff][ \t\uffff]*\uffff)(?=\r?\n|[A-Za-z][\w-]*:)/g;

function outlineOf(part: OutputPart, index: number): string {
  if (part.dropped) return DROPPED;
  return part.printed ? `\0${index}\0` : part.text.replace(/[\0\uffff]/g, '').replace(/\r(?!\n)/g, '\n');
}

/** The body loses the line break after a directive, as in any template. A header must not, or it would swallow what follows. */
function splitAtEmptyLine(outline: string): [block: string, body: string] {
  const restored = outline.replace(DROPPED_LINE_END, '\n');
  const gap = /\r?\n[ \t\uffff]*\r?\n/.exec(restored);
  const body = gap ? outline.slice(gap.index + gap[0].length) : '';
  return [restored.slice(0, gap?.index).replaceAll(DROPPED, ''), body.replaceAll(DROPPED, '')];
}

/**
 * Reads a rendered template as a header block, an empty line and a body. The structure is read from an outline
 * in which each printed value is a stand-in, so no data can end a line, a header or the block.
 */
export function readMessage(parts: readonly OutputPart[], file: string): Message {
  const outline = parts
    .map(outlineOf)
    .join('')
    .replace(/^[\s\uffff]+/, '');
  const fill = (text: string, form: 'text' | 'html' = 'text') =>
    text.replace(STAND_IN, (_, index: string) => parts[Number(index)]?.[form] ?? '');
  const [block, body] = splitAtEmptyLine(outline);

  const addresses: Message['addresses'] = {};
  const headers: Message['headers'] = [];
  for (const line of block.trimEnd().split(/\r?\n(?![ \t])/)) {
    const [, key, value] = /^([A-Za-z][\w-]*)[ \t]*:(.*)$/s.exec(line) ?? [];
    if (key === undefined || value === undefined) {
      throw new HzError(
        'bad_mail',
        `${file}: ${JSON.stringify(line.replace(STAND_IN, '{{ … }}').slice(0, 60))} is not a header.`,
        {
          hint: 'A mail template starts with lines such as "Subject: …", and an empty line comes before the body.',
        },
      );
    }
    const name = key.toLowerCase();
    if (Object.hasOwn(ADDRESS_FIELDS, name)) {
      const field = ADDRESS_FIELDS[name as keyof typeof ADDRESS_FIELDS];
      addresses[field] ??= [];
      for (const address of parseAddressList(value, fill, `${file}, ${key}`)) addresses[field].push(address);
    } else headers.push({ key, value: oneLine(fill(value.replace(/\r?\n[ \t]+/g, ' '))) });
  }

  const header = (name: string) => headers.find(({ key }) => key.toLowerCase() === name)?.value;
  return {
    addresses,
    subject: header('subject'),
    headers: headers.filter(({ key }) => ![...MIME_HEADERS, 'subject'].includes(key.toLowerCase())),
    body: isHtml(header('content-type'), file) ? { html: fill(body, 'html') } : { text: fill(body) },
  };
}

function isHtml(contentType: string | undefined, file: string): boolean {
  if (contentType === undefined) return /\.html?$/i.test(file);
  const type = contentType.split(';')[0]?.trim().toLowerCase();
  if (type === 'text/html' || type === 'text/plain') return type === 'text/html';
  throw new HzError('bad_mail', `${file}: the Content-Type must be text/html or text/plain.`, {
    hint: 'Pass a text version and attachments as options of send().',
  });
}
