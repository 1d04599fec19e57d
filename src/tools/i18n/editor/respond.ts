import { HzError, UsageError } from '../../../core/errors.ts';
import { parseJson } from '../../../core/json.ts';
import { decodeText } from '../../../core/text.ts';
import { readCatalogs } from '../catalog/catalogs.ts';
import { exportCatalogs, exportDictionary } from '../exchange/export.ts';
import { FORMATS } from '../exchange/formats.ts';
import type { Settings } from '../settings.ts';
import { applyChange, Conflict } from './changes.ts';
import { tableOf, usesOf } from './data.ts';
import { editorPage } from './page.ts';

const HEADERS = {
  'cache-control': 'no-store',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

function send(body: string, type: string, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(body, {
    status,
    headers: { ...HEADERS, 'content-type': `${type}; charset=utf-8`, ...headers },
  });
}

const sendJson = (value: unknown, status = 200) => send(JSON.stringify(value), 'application/json', status);

export function refusal(status: number, message: string): Response {
  return sendJson({ error: { code: 'refused', message } }, status);
}

/** Whether a browser sent this for the editor's own page. Behind a proxy only the browser knows the real host. */
function isOwnPage({ headers, url }: Request): boolean {
  const site = headers.get('sec-fetch-site');
  const origin = headers.get('origin');
  if (site !== null) return site === 'same-origin';
  return origin === null || (URL.canParse(origin) && new URL(origin).host === new URL(url).host);
}

function download(settings: Settings, query: URLSearchParams): Response {
  const format = FORMATS.find((name) => name === query.get('format'));
  const language = query.get('language') ?? '';
  if (!format) throw new UsageError('unknown_format', 'There is no such format.');
  const [file] =
    format === 'php'
      ? [exportDictionary(settings, language)]
      : exportCatalogs(settings, format, format === 'csv' ? [] : [language]);
  return send(file?.text ?? '', 'text/plain', 200, {
    'content-disposition': `attachment; filename="${file?.name}"`,
  });
}

function read(settings: Settings, query: URLSearchParams): Response {
  switch (query.get('get')) {
    case 'table':
      return sendJson(tableOf(readCatalogs(settings)));
    case 'uses':
      return sendJson(usesOf(settings));
    case 'export':
      return download(settings, query);
    default: {
      const { html, policy } = editorPage();
      return send(html, 'text/html', 200, { 'content-security-policy': policy });
    }
  }
}

/** Answers a request of the editor from someone who may use it. All of them go to one path. */
export async function respond(
  settings: Settings,
  request: Request,
  body: () => Promise<Uint8Array>,
): Promise<Response> {
  const { method, headers, url } = request;
  try {
    if (method === 'GET' || method === 'HEAD') return read(settings, new URL(url).searchParams);
    if (method !== 'POST') return refusal(405, 'The editor takes only GET and POST.');
    // Another site's form cannot send this type, and its scripts would have to ask first.
    const isJson = headers.get('content-type')?.startsWith('application/json');
    if (!isJson || !isOwnPage(request)) return refusal(403, "Changes must come from the editor's own page.");
    applyChange(settings, parseJson(decodeText(await body(), 'The request'), 'The request'));
    return sendJson({ saved: true });
  } catch (error) {
    if (!(error instanceof HzError)) throw error;
    const { code, message } = error;
    const current = error instanceof Conflict ? error.current : undefined;
    const isConflict = ['text_changed', 'file_changed', 'key_exists', 'key_conflict'].includes(code);
    const isCallersFault = error instanceof UsageError || message.startsWith('The request');
    return sendJson({ error: { code, message, current } }, isConflict ? 409 : isCallersFault ? 400 : 500);
  }
}
