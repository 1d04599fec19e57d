import { request } from 'node:http';
import { createApp } from 'hz/server';
import { project, until } from './project.ts';

export const ROUTER = "import { Router } from 'hz/routes';\n";

/** A project's app in this process. It is the built one, as that is what the project's files import. */
export async function webApp(files, options = {}) {
  const site = project(files);
  const errors = [];
  const warnings = [];
  const app = await createApp({
    cwd: site.root,
    env: 'production',
    onError: (error) => errors.push(error),
    onWarning: (message) => warnings.push(message),
    ...options,
  });

  async function send(path, init = {}) {
    const response = await app.fetch(new Request(`http://site.test${path}`, init));
    const headers = Object.fromEntries(response.headers);
    const text = await response.text();
    const body = text && headers['content-type']?.includes('json') ? JSON.parse(text) : text;
    return { status: response.status, ...headers, body };
  }
  return { ...site, app, send, errors, warnings, body: async (...args) => (await send(...args)).body };
}

/** Runs `hz serve` in a project, on a free port. */
export async function startServing(site, ...args) {
  const server = site.start(['serve', '--port', '0', ...args]);
  const url = await until(() => {
    if (server.child.exitCode !== null) throw new Error(`hz serve ended:\n${server.output.stderr}`);
    return /http:\/\/[\d.:]+/.exec(server.output.stdout)?.[0];
  });
  return { ...server, url, text: async (path) => (await fetch(url + path)).text() };
}

/** Sends a path exactly as it is written, which `fetch` would tidy first. */
export function sendRaw(url, path) {
  return new Promise((resolve, reject) => {
    request(url, { path, agent: false }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, ...response.headers, body });
    })
      .on('error', reject)
      .end();
  });
}
