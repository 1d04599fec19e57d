import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Retries } from '../../src/core/backoff.ts';
import { captureErrors } from '../../src/core/wrappers/capture-errors.ts';
import { retry } from '../../src/core/wrappers/retry.ts';
import { project } from '../support/project.ts';

const failing = (error) => () => {
  throw error;
};

describe('retry', () => {
  test('stops at the first success or the last attempt, and that outcome is the call’s', async () => {
    const outcomes = fc.array(fc.constantFrom('throw', 'reject', false, 0, 'ok'), {
      minLength: 4,
      maxLength: 4,
    });
    const property = fc.asyncProperty(outcomes, fc.integer({ min: 1, max: 4 }), async (script, attempts) => {
      let calls = 0;
      const wrapped = retry(
        () => {
          const step = script[calls++];
          if (step === 'throw') throw step;
          return step === 'reject' ? Promise.reject(step) : step;
        },
        { attempts, backoff: 0 },
      );
      const used = script.slice(
        0,
        Math.min(attempts, script.findIndex((step) => step === 0 || step === 'ok') + 1 || 4),
      );
      const errors = used.filter((step) => step === 'throw' || step === 'reject');
      const end = used.at(-1);
      const [settled] = await Promise.allSettled([wrapped()]);
      expect(settled).toEqual(
        errors.includes(end) ? { status: 'rejected', reason: end } : { status: 'fulfilled', value: end },
      );
      expect(wrapped.last).toEqual({ attempts: used.length, errors, succeeded: end === 0 || end === 'ok' });
      expect(calls).toBe(used.length);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('pauses grow up to the longest, and jitter only shortens them', async () => {
    async function pausesFor(backoff, attempts) {
      const pauses = [];
      await retry(() => false, { attempts, backoff, onRetry: ({ pause }) => pauses.push(pause) })();
      return pauses;
    }
    const start = performance.now();
    expect(await pausesFor({ initial: '2ms', factor: 3, max: 0.02, jitter: 0 }, 5)).toEqual([2, 6, 18, 20]);
    expect(performance.now() - start).toBeGreaterThan(40);
    const jittered = await pausesFor({ initial: '6ms', factor: 1, jitter: 1 }, 25);
    expect(Math.max(...jittered)).toBeLessThanOrEqual(6);
    expect(new Set(jittered).size).toBeGreaterThan(1);
  });

  test('retryIf ends it early, and a fault in until is not tried again', async () => {
    const picky = retry(failing(new TypeError('no')), {
      attempts: 9,
      backoff: 0,
      retryIf: async (_, attempt) => attempt < 2,
    });
    await expect(picky()).rejects.toThrow('no');
    expect(picky.last.attempts).toBe(2);
    const broken = retry(() => 1, { until: failing(new Error('faulty test')) });
    await expect(broken()).rejects.toThrow('faulty test');
    expect(broken.last).toMatchObject({ attempts: 1, succeeded: false });
  });

  test('a signal prevents the first attempt and ends a pause, but a running attempt’s success counts', async () => {
    const early = retry(() => 1, { signal: AbortSignal.abort('early') });
    await expect(early()).rejects.toBe('early');
    expect(early.last.attempts).toBe(0);

    const pausing = new AbortController();
    const onRetry = () => void setImmediate(() => pausing.abort('enough'));
    await expect(retry(() => false, { backoff: '1h', signal: pausing.signal, onRetry })()).rejects.toBe(
      'enough',
    );

    const running = new AbortController();
    expect(await retry(async () => running.abort() ?? 'saved', { signal: running.signal })()).toBe('saved');
  });

  test('passes on this and the arguments, and overlapping calls count apart', async () => {
    const seen = [];
    function note(name) {
      return seen.push(this.prefix + name) < 0;
    }
    const owner = { prefix: '#', note: retry(note, { attempts: 2, backoff: 0 }) };
    await Promise.all([owner.note('a'), owner.note('b')]);
    expect(seen.sort()).toEqual(['#a', '#a', '#b', '#b']);
    expect(owner.note.last.attempts).toBe(2);
  });

  test.each([
    [{ attempts: 0 }, 'options.attempts must be a whole number'],
    [{ attempts: 1.5 }, 'options.attempts must be a whole number'],
    [{ atempts: 2 }, 'Did you mean "attempts"'],
    [{ backoff: 'soon' }, 'options.backoff must be seconds'],
    [{ backoff: { max: '30d' } }, 'options.backoff.max must be 24 days or less'],
    [{ backoff: { jitter: 2 } }, 'options.backoff.jitter must be from 0 to 1'],
  ])('refuses %j, whenever it is set', async (options, message) => {
    expect(() => retry(() => 1, options)).toThrow(message);
    await expect(
      Object.assign(
        retry(() => 1),
        { options },
      )(),
    ).rejects.toThrow(message);
  });

  test('refuses a promise in place of a function', () => {
    expect(() => retry(Promise.resolve())).toThrow('must be a function');
  });
});

test('the last pause ends when patience does', async () => {
  const retries = new Retries({ initial: 60_000, max: 60_000 }, { patience: 20 });
  let pauses = 0;
  while (await retries.again((pause) => expect(pause).toBeLessThanOrEqual(20))) pauses++;
  expect(pauses).toBeLessThan(10);
  expect(await new Retries({ initial: 1, max: 1 }, { patience: 0 }).again()).toBe(false);
});

describe('captureErrors', () => {
  test('keeps a function synchronous or asynchronous, and results apart from errors', async () => {
    const shout = captureErrors((word) => word.toUpperCase());
    expect(['so', null, 'long'].map(shout)).toEqual(['SO', false, 'LONG']);
    expect(shout.errors).toEqual([expect.any(TypeError)]);
    shout.options.fallback = '?';
    expect(shout(null)).toBe('?');
    shout.clear();
    expect(shout.errors).toEqual([]);

    const later = captureErrors(() => Promise.reject('plain'), { fallback: undefined });
    await expect(later()).resolves.toBeUndefined();
    expect(later.errors[0]).toMatchObject({ message: 'plain', cause: 'plain' });
  });

  test('throws on what is not of its types', async () => {
    const missing = Object.assign(new Error('gone'), { code: 'ENOENT' });
    const raise = captureErrors((error) => failing(error)(), { types: ['ENOENT', RangeError] });
    expect([raise(missing), raise(new RangeError())]).toEqual([false, false]);
    expect(() => raise(new TypeError('bug'))).toThrow('bug');
    await expect(captureErrors(() => Promise.reject(missing), { except: 'ENOENT' })()).rejects.toBe(missing);
    expect(raise.errors).toHaveLength(2);
  });

  test('keeps the latest hundred errors', () => {
    const raise = captureErrors((count) => failing(new Error(count))());
    for (let count = 1; count <= 150; count++) raise(count);
    expect([raise.errors.length, raise.errors[0].message]).toEqual([100, '51']);
  });
});

describe('nested', () => {
  test('a copy is retried until its source appears, and each error is kept', async () => {
    const { root, write, read } = project();
    const capture = captureErrors(copyFileSync);
    const copy = retry(capture, {
      backoff: 0,
      onRetry: ({ attempt }) => attempt === 3 && write('from', 'text'),
    });
    copy.options.attempts = 5;
    expect(await copy(join(root, 'from'), join(root, 'to'))).toBeUndefined();
    expect(read('to')).toBe('text');
    expect(capture.errors.map(({ code }) => code)).toEqual(['ENOENT', 'ENOENT', 'ENOENT']);
  });

  test('the other way round, only the last error is captured', async () => {
    const inner = retry(failing(new Error('down')), { backoff: 0 });
    const outer = captureErrors(inner);
    expect(await outer()).toBe(false);
    expect([inner.last.errors.length, outer.errors.length]).toEqual([3, 1]);
  });
});
