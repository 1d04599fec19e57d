import { startPostgres, systemBinaries } from './postgres-server.ts';

/** Starts the servers that all tests share: the embedded one, and the system's for its older catalogs. */
export default async function setUp({ provide }) {
  const given = process.env.HZ_TEST_POSTGRES_URL;
  const binaries = systemBinaries();
  const [embedded, system] = await Promise.all([
    given ? undefined : startPostgres(),
    binaries ? startPostgres({ binaries }) : undefined,
  ]);
  provide('postgresUrl', given ?? embedded.url);
  provide('systemPostgresUrl', system?.url ?? null);
  return async () => {
    await Promise.all([embedded?.stop(), system?.stop()]);
  };
}
