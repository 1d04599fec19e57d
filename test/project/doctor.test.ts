import { readdirSync } from 'node:fs';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { diagnose } from '../../src/project/doctor/doctor.ts';
import { maskedConfig } from '../../src/project/doctor/masked.ts';
import { postgresDatabase } from '../support/databases.ts';
import { freePort } from '../support/network.ts';
import { lacksProgram } from '../support/programs.ts';
import { project } from '../support/project.ts';
import { startRedis } from '../support/redis-server.ts';

const SECRET = 'd41f0c9b1e7a3d48c2b6e1f09a7d34c58e21b7a6f4d9c03e85b1a2f67c4d90e3';

test.skipIf(lacksProgram('redis-server'))('each connection is tried, and nothing is made', async () => {
  const [database, redis] = [await postgresDatabase(), await startRedis()];
  onTestFinished(redis.stop);
  const smtp = new SMTPServer({ authOptional: true, disabledCommands: ['STARTTLS'] });
  await new Promise((resolve) => smtp.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => new Promise((resolve) => smtp.close(resolve)));
  const config = {
    dbi: { default: { url: database.url }, local: { file: 'db/local.sqlite' } },
    warlock: { store: redis.url },
    cache: { store: redis.url },
    mail: { deliver: true, transport: `smtp://127.0.0.1:${smtp.server.address().port}` },
    auth: {},
  };
  const site = project({ 'hz.config.json': config }, { HZ_SECRET: SECRET });
  const { code, stdout } = await site.hz('doctor');
  expect([code, stdout.includes(SECRET)]).toEqual([0, false]);
  expect(stdout).toMatch(
    /ok +database .*PostgreSQL \d+.*ok +database local .*not made yet.*ok +jobs .*Redis \d.*ok +cache.*ok +mail.*ok +sign-in/s,
  );
  expect(readdirSync(site.root)).toEqual(['hz.config.json']);
});

test('every failure is reported, without a secret', async () => {
  const login = `user:hunter2@127.0.0.1:${await freePort()}`;
  const config = {
    dbi: { default: { url: `postgres://${login}/app` }, other: { file: 'hz.config.json' } },
    warlock: { store: `redis://${login}` },
    cache: { store: `redis://${login}` },
    mail: { deliver: true, transport: `smtp://${login}` },
    auth: { passphrase: 'hunter2' },
    forms: {},
    server: { prot: 1 },
  };
  const { code, stdout, stderr } = await project({ 'hz.config.json': config }).hz(
    'doctor',
    '--json',
    '--verbose',
  );
  const { checks } = JSON.parse(stdout);
  expect([code, checks.length, checks.filter(({ ok }) => ok)]).toEqual([3, 8, []]);
  expect(stdout + stderr).not.toContain('hunter2');
});

test('secrets are masked by their name, their shape and their origin', () => {
  const shown = {
    port: 5432,
    url: 'postgres://app@db/app?sslmode=require',
    auth: { users: { password: 'hash' } },
  };
  const secrets = {
    dbi: {
      a: { password: 1234, url: 'postgres://db/app?password=hunter2' },
      b: { url: 'postgres://u:p@ss:hunter2@db/app' },
    },
    mail: { transport: { auth: { pass: 'hunter2' } } },
    app: {
      stripeApiKey: 'hunter2',
      tokens: ['hunter2'],
      feed: 'https://hunter2@host/?sig=hunter2',
      pem: '-----BEGIN hunter2',
      path: '${PATH}',
    },
  };
  expect(maskedConfig({ values: shown })).toEqual(shown);
  expect(JSON.stringify(maskedConfig({ values: secrets }))).not.toMatch(/hunter2|1234|\/bin/);
  expect(maskedConfig({ values: { a: '${NO_SUCH_VARIABLE}', b() {} } })).toEqual({
    a: '(NO_SUCH_VARIABLE not set)',
    b: '(a function)',
  });
});

test('what a configuration in code takes from the environment is masked', () => {
  vi.stubEnv('BILLING', 'hunter2-hunter2');
  onTestFinished(() => vi.unstubAllEnvs());
  const { BILLING } = process.env;
  const values = {
    app: { billing: BILLING, header: `Bearer ${BILLING}`, title: 'Shop' },
    dbi: { default: { url: 'postgres://app:two hunter2 words@db/app' } },
    mail: { transport: { auth: 'me:hunter2', headers: { 'x-billing': '${BILLING}' } } },
  };
  const shown = JSON.stringify(maskedConfig({ values }));
  expect([shown.includes('hunter2'), shown.includes('Shop')]).toEqual([false, true]);
});

test('an authenticator that is not there fails the check of sign-in', async () => {
  const { root } = project({});
  const values = { auth: { passphrase: SECRET, class: 'app/models/gone.ts' } };
  const { checks } = await diagnose({ root, env: 'test', values });
  expect(checks.find(({ name }) => name === 'sign-in')).toMatchObject({
    ok: false,
    detail: expect.stringContaining('no module'),
  });
});
