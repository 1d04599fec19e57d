import { randomBytes } from 'node:crypto';
import { decodeHTML } from 'entities';
import { onTestFinished } from 'vitest';
import { webApp } from '../../support/web.ts';

export const SECRET = randomBytes(32).toString('hex');
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
);

/** Its hooks are the test's own functions. It is JavaScript, where nothing marks them as protected. */
const CONTROLLER = `import { FormController } from 'hz/forms';
export default class Edit extends FormController {
  index() { return this.form('main', hooks.params(), hooks.formOptions); }
  load(params) { return hooks.load?.(params); }
  save(data, params) { hooks.saved.push(data); return hooks.save?.(data, params, this.context); }
  options(list, params) { return hooks.options?.(list, params); }
}`;

/** Talks to a form as a browser without JavaScript would, sending the hidden inputs and what a test types. */
export function visitor(app, path = '/edit') {
  const cookies = new Map();
  let text = '';

  async function send(init = {}, to = path) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
    const response = await app.fetch(
      new Request(`http://site.test${to}`, { ...init, headers: { cookie, ...init.headers } }),
    );
    for (const [, name, value] of response.headers.getSetCookie().map((line) => /^(.*?)=(.*?);/.exec(line))) {
      cookies.set(name, value);
    }
    const body = await response.text();
    if (body.includes('_hz_state')) text = body;
    const errors = [...body.matchAll(/id="hz-\w+\.([^"]+):error"[^>]*>([^<]+)</g)];
    return {
      status: response.status,
      headers: response.headers,
      body,
      errors: Object.fromEntries(errors.map(([, id, message]) => [id, decodeHTML(message)])),
      title: /<h2[^>]*>(.*?)</.exec(body)?.[1],
      notice: /hz-notice[^>]*>(.*?)</.exec(body)?.[1],
    };
  }
  const hidden = (name) => decodeHTML(new RegExp(`name="${name}" value="(.*?)"`).exec(text)[1]);

  function press(action, values = {}, { to, headers } = {}) {
    const body = new FormData();
    const all = {
      _hz_state: hidden('_hz_state'),
      _hz_unseen: hidden('_hz_unseen'),
      _hz_action: action,
      ...values,
    };
    for (const [name, value] of Object.entries(all))
      for (const item of [value].flat()) body.append(name, item);
    return send({ method: 'POST', body, headers }, to);
  }
  return { cookies, hidden, send, press, open: () => send() };
}

/** An app with one form at /edit, already open. */
export async function formApp(definition, { files = {}, forms = {}, app = {}, ...own } = {}) {
  const hooks = { saved: [], params: () => ({ id: 7 }), ...own };
  globalThis.hooks = hooks;
  onTestFinished(() => void delete globalThis.hooks);
  const site = await webApp(
    {
      'hz.config.json': { forms: { secret: SECRET, ...forms } },
      'app/forms/main.json': definition,
      'app/controllers/edit.js': CONTROLLER,
      ...files,
    },
    app,
  );
  const user = visitor(site.app);
  return { ...site, ...user, hooks, saved: hooks.saved, first: await user.open() };
}

export const pagesOf = (...pages) =>
  pages.map((fields, index) => ({ label: `P${index + 1}`, sections: [{ fields }] }));
