import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { connectPostgres } from '../../src/core/database/postgres.ts';
import { parseDatabaseUrl } from '../../src/core/database/target.ts';
import { startPostgres } from '../support/postgres-server.ts';
import { lacksProgram } from '../support/programs.ts';
import { temporaryFolder } from '../support/project.ts';

afterEach(() => vi.unstubAllEnvs());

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
    const server = await startPostgres({
      settings: { fsync: 'off', ssl: 'on', ssl_key_file: key, ssl_cert_file: certificate },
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
