import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { connectPostgres, loadPg } from '../../src/core/database/postgres.ts';
import { parseDatabaseUrl } from '../../src/core/database/target.ts';
import { startPostgres } from '../support/postgres-server.ts';
import { lacksProgram } from '../support/programs.ts';
import { temporaryFolder } from '../support/project.ts';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function warningsOf(url) {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  warn.mockClear();
  await usesTls(url);
  return warn.mock.calls.map(([message]) => message).join();
}

async function usesTls(url) {
  const client = await connectPostgres(parseDatabaseUrl(url, '/', 'The URL'));
  const { rows } = await client.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
  await client.end();
  return rows[0].ssl;
}

describe.skipIf(lacksProgram('openssl'))('a server with a certificate of its own', () => {
  test('sslmode, sockets and the PG* variables mean what they mean to libpq', async () => {
    const folder = temporaryFolder();
    const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', certificate, ...subject],
      { stdio: 'pipe' },
    );
    chmodSync(folder, 0o755);
    if (process.getuid?.() === 0) chownSync(key, Number(execFileSync('id', ['-u', 'nobody'])), 0);
    const rules = join(folder, 'hba.conf');
    writeFileSync(
      rules,
      'local all all trust\nhost all postgres all trust\nhost all all all scram-sha-256\n',
    );
    const server = await startPostgres({
      settings: { fsync: 'off', ssl: 'on', ssl_key_file: key, ssl_cert_file: certificate, hba_file: rules },
    });
    onTestFinished(server.stop);

    const trusting = `sslrootcert=${certificate}`;
    expect(await usesTls(server.url)).toBe(true);
    expect(await usesTls(`${server.url}?sslmode=disable`)).toBe(false);
    expect(await usesTls(`${server.url}?sslmode=require`)).toBe(true);
    expect(await usesTls(`${server.url}?sslmode=verify-ca&${trusting}`)).toBe(true);
    expect(
      await usesTls(`${server.url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full&${trusting}`),
    ).toBe(true);
    await expect(usesTls(`${server.url}?sslmode=verify-full`)).rejects.toThrow(/self.signed/);
    await expect(usesTls(`${server.url}?sslmode=verify-full&${trusting}`)).rejects.toThrow(/does not match/);

    const admin = await connectPostgres(parseDatabaseUrl(server.url, '/', 'The URL'));
    await admin.query("CREATE USER app PASSWORD 'secret'");
    await admin.end();
    const binding = `${server.url.replace('postgres@', 'app:secret@')}?channel_binding=require`;
    const answers = vi.spyOn(loadPg().Connection.prototype, 'sendSASLInitialResponseMessage');
    expect(await warningsOf(binding)).toBe('');
    expect(answers.mock.calls.map(([mechanism]) => mechanism)).toEqual(['SCRAM-SHA-256-PLUS']);
    expect(await warningsOf(`${binding}&sslmode=disable`)).toContain('channel_binding=require');
    expect(await warningsOf(`${server.url}?channel_binding=require`)).toContain('channel_binding=require');

    vi.stubEnv('PGHOST', server.home);
    vi.stubEnv('PGPORT', String(server.port));
    vi.stubEnv('PGUSER', 'postgres');
    expect(await usesTls('postgres://')).toBe(false);
  });
});

test.skipIf(process.env.HZ_TEST_POSTGRES_URL)(
  'only `prefer` falls back on a server without TLS',
  async () => {
    expect(await usesTls(`${inject('postgresUrl')}?sslmode=prefer`)).toBe(false);
    await expect(usesTls(`${inject('postgresUrl')}?sslmode=require`)).rejects.toThrow(/does not support SSL/);
  },
);

test('a setting that pg would pass over never leads to the default database', async () => {
  const { host, port, username } = new URL(inject('postgresUrl'));
  const connect = (url) => connectPostgres(parseDatabaseUrl(url, '/', 'The URL'));
  const server = `postgres://${username}@${host}`;
  await expect(connect(`${server}?service=shop`)).rejects.toThrow('the setting "service"');
  await expect(connect(`${server}?database=shop`)).rejects.toThrow('the setting "database"');
  await expect(connect(`postgres://:${port}/shop?hostaddr=127.0.0.1`)).rejects.toThrow(
    'the setting "hostaddr"',
  );
  vi.stubEnv('PGSERVICE', 'shop');
  await expect(connect(server)).rejects.toThrow('the setting "PGSERVICE"');
  await (await connect(inject('postgresUrl'))).end();
});

test('a demand that is not met, or not checked, is reported once', async () => {
  const asking = (query) => warningsOf(`${inject('postgresUrl')}?${query}`);
  for (const met of ['any', 'primary', 'read-write', 'prefer-standby'])
    expect(await asking(`target_session_attrs=${met}`)).toBe('');
  expect(await asking('target_session_attrs=standby')).toContain('target_session_attrs=standby');
  expect(await asking('target_session_attrs=standby')).toBe('');
  expect(
    await asking('target_session_attrs=read-write&options=-c%20default_transaction_read_only%3Don'),
  ).toContain('target_session_attrs=read-write');
  expect(await asking('require_auth=scram-sha-256&gssencmode=disable')).toMatch(
    /not check require_auth\b[^,]*$/,
  );
});
