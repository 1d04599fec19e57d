import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');
export const HZ = join(ROOT, 'bin/hz.js');

/** A folder that is removed when the test ends. */
export function temporaryFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'hz-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Waits until `condition` gives something truthy, and returns that. */
export function until(condition, timeout = 30_000) {
  return vi.waitUntil(condition, { timeout, interval: 20 });
}

/** The developer's own settings must not reach the CLI under test. */
export function cleanEnvironment() {
  const foreign = /^(PG|HZ_|DATABASE_URL|NODE_ENV|APPLICATION_ENV|FORCE_COLOR|NO_COLOR)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !foreign.test(name)));
}

/** A user's project in a temporary folder, with the built CLI to run in it. Objects are written as JSON. */
export function project(files = {}, env = {}) {
  const root = temporaryFolder();

  function write(name, content) {
    const path = join(root, name);
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, isRaw ? content : JSON.stringify(content, null, 2));
  }

  /** Starts the CLI. `output` grows as it prints; `exited` gives the result. */
  function start(args, options = {}) {
    const child = spawn(process.execPath, [HZ, ...args], {
      cwd: root,
      env: { ...cleanEnvironment(), ...env, ...options.env },
    });
    child.stdin.on('error', () => {}).end(options.input);
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    const exited = new Promise((resolve) => {
      child.on('close', (code, signal) => resolve({ code, signal, ...output }));
    });
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await exited;
    });
    return { child, output, exited };
  }

  const hz = (...args) => start(args).exited;

  /** Runs a command that must succeed, and returns its JSON result. */
  async function json(...args) {
    const { code, stdout, stderr } = await hz('--json', ...args);
    if (code !== 0) throw new Error(`hz ${args.join(' ')} exited with ${code}:\n${stderr}`);
    return JSON.parse(stdout);
  }

  for (const [name, content] of Object.entries(files)) write(name, content);
  return { root, write, start, hz, json, read: (name) => readFileSync(join(root, name), 'utf8') };
}
