import { STATUS_CODES } from 'node:http';
import { inspect } from 'node:util';
import { parseAccept } from '../../core/accept.ts';
import { maskSecrets, messageOf } from '../../core/errors.ts';
import { html } from '../../core/html.ts';
import { isHttpError } from '../../core/http-error.ts';
import type { Context, ResponseType } from '../../tools/routes/index.ts';
import { CONTENT_TYPES, respond, toJson } from './content.ts';
import { toXml } from './xml.ts';

interface Report {
  status: number;
  message: string;
  details?: unknown;
  stack?: string;
}

const FORMATS: Record<Exclude<ResponseType, 'binary'>, (report: Report) => string> = {
  json: (error) => toJson({ error }),
  xml: (report) => toXml('error', report),
  text: ({ status, message, stack }) => `${status} ${message}\n${stack ? `\n${stack}\n` : ''}`,
  html: ({ status, message, stack }) =>
    String(html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>${status} ${STATUS_CODES[status]}</title>
<body style="font: 1rem/1.5 system-ui, sans-serif; max-width: 60rem; margin: 4rem auto; padding: 0 1rem">
<h1>${status} ${STATUS_CODES[status]}</h1>
${message !== STATUS_CODES[status] && html`<p>${message}</p>`}
${stack && html`<pre style="overflow-x: auto">${stack}</pre>`}
`),
};

/** Answers with an error in `type`, or else in what the client asks for. Only development shows internals. */
export function errorResponse(error: unknown, context: Context, type: ResponseType | undefined): Response {
  const known = isHttpError(error) ? error : undefined;
  const report: Report = known
    ? { status: known.status, message: known.message, details: known.details }
    : { status: 500, message: 'Internal Server Error' };
  if (!known && context.config.env === 'development') {
    report.message = maskSecrets(messageOf(error));
    report.stack = maskSecrets(inspect(error));
  }
  const format = type === 'binary' ? 'text' : (type ?? acceptedFormat(context.request));
  const headers = {
    'content-type': CONTENT_TYPES[format],
    'x-content-type-options': 'nosniff',
    ...known?.headers,
  };
  return respond(FORMATS[format](report), headers, report.status, context);
}

function acceptedFormat({ headers }: Request): keyof typeof FORMATS {
  for (const type of parseAccept(headers.get('accept')).wanted) {
    if (type.includes('html')) return 'html';
    if (type.endsWith('json')) return 'json';
    if (type.endsWith('/xml')) return 'xml';
    if (type === 'text/plain') return 'text';
  }
  return headers.get('content-type')?.includes('json') ? 'json' : 'html';
}
