import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { messageOf } from '../../core/errors.ts';
import { isHttpError } from '../../core/http-error.ts';
import { Loader } from '../../core/loader.ts';
import { I18n, withLanguage } from '../../tools/i18n/index.ts';
import { serve } from '../server/index.ts';
import { uploads } from '../uploads/index.ts';
import { requireDefinition } from './definition/read.ts';
import { standalonePage } from './page/helpers.ts';
import { answerForm } from './request/answer.ts';
import type { FormContext } from './request/visit.ts';
import { readFormSettings } from './settings.ts';

const POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

export interface PreviewOptions {
  port: number;
  /** Default: the browser's. */
  language?: string | undefined;
  onSave(data: unknown): void;
  onError(error: unknown): void;
}

/** Serves one form on loopback. What is saved stays in memory, and its files in a temporary folder. */
export async function previewForm(config: Config, name: string, options: PreviewOptions) {
  const loader = Loader.fromConfig(config);
  requireDefinition(loader, name);
  const i18n = I18n.fromConfig(config);
  const uploadDir = mkdtempSync(join(tmpdir(), 'hz-form-'));
  const removeFiles = () => rmSync(uploadDir, { recursive: true, force: true });
  const forms = { secret: randomBytes(32).toString('hex'), uploadDir };
  const settings = readFormSettings({ ...config, values: { forms } });
  let saved: unknown;

  async function answer(request: Request): Promise<Response> {
    const url = new URL(request.url);
    // Another site can point its own name at this address, but cannot hide that name.
    if (!['127.0.0.1', 'localhost'].includes(url.hostname)) return new Response('Forbidden', { status: 403 });
    if (url.pathname !== '/')
      return new Response(null, { status: url.pathname === '/favicon.ico' ? 204 : 404 });
    const headers = new Headers({ 'content-security-policy': POLICY });
    const context: FormContext = { request, url, base: '', headers, status: undefined };
    const result = await answerForm(context, {
      definition: requireDefinition(loader, name),
      settings,
      params: {},
      load: () => saved,
      save(data) {
        saved = data;
        options.onSave(data);
      },
      options: (list) => [1, 2, 3].map((value) => ({ value, label: `${list} ${value}` })),
      page: standalonePage,
    });
    const page = { status: context.status ?? 200, headers: { 'content-type': 'text/html; charset=utf-8' } };
    const response = result instanceof Response ? result : new Response(String(result), page);
    for (const [header, value] of headers) response.headers.append(header, value);
    return response;
  }

  async function fetch(request: Request): Promise<Response> {
    try {
      const language = options.language ?? i18n.negotiate(request.headers.get('accept-language'));
      return await withLanguage(language, () => answer(request), i18n);
    } catch (error) {
      if (!isHttpError(error)) options.onError(error);
      return new Response(messageOf(error), { status: isHttpError(error) ? error.status : 500 });
    } finally {
      if (request.method === 'POST') await uploads(request).discard();
    }
  }

  const server = await serve({ fetch, config }, { port: options.port, host: '127.0.0.1' }).catch((error) => {
    removeFiles();
    throw error;
  });
  return { url: `${server.url}/`, close: () => server.close().finally(removeFiles) };
}
