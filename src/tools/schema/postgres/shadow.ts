import { randomBytes, randomInt } from 'node:crypto';
import { connectPostgres } from '../../../core/database/postgres.ts';
import { describeTarget, type PostgresTarget } from '../../../core/database/target.ts';
import { codeOf, HzError, messageOf, UsageError } from '../../../core/errors.ts';
import type { Session, Settings } from '../model/dialect.ts';
import { present, quoteName } from '../sql/compose.ts';
import { literal, type Names } from './names.ts';
import { dropEverything } from './reset.ts';

const NOT_ALLOWED = '42501';
const READ_ONLY = '25006';
const ABANDONED_AFTER_SECONDS = 3600;

export type ConnectShadow = (target: PostgresTarget) => Promise<Session<Names>>;

export interface Shadow {
  session: Session<Names>;
  /** Runs while the session is still open. */
  beforeClose?(): Promise<void>;
  afterClose?(): Promise<void>;
}

/** A new database on the same server, with the same encoding and locale. */
export async function temporaryShadow(
  live: Session,
  target: PostgresTarget,
  connect: ConnectShadow,
): Promise<Shadow> {
  const name = `hz_shadow_${Math.floor(Date.now() / 1000)}_${randomBytes(4).toString('hex')}`;
  const at = (dbname: string) => ({ ...target, parameters: { ...target.parameters, dbname } });

  /** A database that is set to read-only stays so: the maintenance database does the work instead. */
  async function administer(sql: string): Promise<void> {
    try {
      await live.query(sql);
    } catch (error) {
      if (codeOf(error) !== READ_ONLY) throw error;
      const client = await connectPostgres(at('postgres'));
      await client.query(sql).finally(() => client.end());
    }
  }

  await dropAbandoned(live);
  try {
    await administer(`CREATE DATABASE ${quoteName(name)} TEMPLATE template0 ${await localeOf(live)}`);
  } catch (cause) {
    throw new HzError(
      'no_shadow',
      `Cannot create a shadow database to replay the migrations in: ${messageOf(cause)}`,
      {
        hint:
          codeOf(cause) === NOT_ALLOWED
            ? 'Give this user CREATEDB, or set manager.shadowUrl to an empty database that hz may fill and wipe.'
            : 'Set manager.shadowUrl to an empty database that hz may fill and wipe.',
        cause,
      },
    );
  }
  const afterClose = () => administer(`DROP DATABASE ${quoteName(name)}`);
  try {
    return {
      session: await connect(at(name)),
      afterClose,
    };
  } catch (error) {
    await afterClose();
    throw error;
  }
}

async function localeOf(live: Session): Promise<string> {
  const { rows } = await live.query<{ encoding: string; row: Record<string, string | undefined> }>(
    'SELECT pg_encoding_to_char(encoding) AS encoding, to_json(d) AS row FROM pg_database d WHERE datname = current_database()',
  );
  const { encoding = 'UTF8', row = {} } = rows[0] ?? {};
  const provider = { i: 'icu', b: 'builtin', c: 'libc' }[row.datlocprovider ?? ''];
  const locale = row.datlocale ?? row.daticulocale;
  return present(
    `ENCODING ${literal(encoding)} LC_COLLATE ${literal(row.datcollate ?? 'C')} LC_CTYPE ${literal(row.datctype ?? 'C')}`,
    provider && `LOCALE_PROVIDER ${provider}`,
    locale && `${provider}_locale ${literal(locale)}`,
  ).join(' ');
}

/** Removes the shadows that this user's killed runs left behind. One in use cannot be dropped. */
async function dropAbandoned(live: Session): Promise<void> {
  const { rows } = await live.query<{ name: string }>(`
    SELECT datname AS name FROM pg_database d
    WHERE pg_get_userbyid(datdba) = current_user AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE datid = d.oid)
      AND substring(datname FROM '^hz_shadow_(\\d{10})_[0-9a-f]{8}$')::bigint < extract(epoch FROM now()) - ${ABANDONED_AFTER_SECONDS}`);
  for (const { name } of rows) await live.query(`DROP DATABASE IF EXISTS ${quoteName(name)}`).catch(() => {});
}

/**
 * The database of `manager.shadowUrl`. hz uses it only if it is wholly empty, and leaves it so: no mark or name
 * could prove that what it holds is not someone's data.
 */
export async function borrowedShadow(
  live: Session,
  settings: Settings,
  connect: ConnectShadow,
): Promise<Shadow> {
  const target = settings.shadow;
  if (target?.dialect !== 'postgres')
    throw new UsageError('bad_config', 'manager.shadowUrl must be a PostgreSQL URL.');
  const refuse = (reason: string, hint: string) =>
    new UsageError('unsafe_shadow', `manager.shadowUrl (${describeTarget(target)}) ${reason}.`, { hint });

  const session = await connect(target);
  try {
    if (await isSameDatabase(live, session)) {
      throw refuse('is the very database that hz acts on', 'Point it at an empty database of its own.');
    }
    // Two runs may share the URL, and each needs it to itself.
    await session.query('SELECT pg_advisory_lock(hashtext($1))', ['hz shadow']);
    const content = await firstContent(session);
    if (content) {
      throw refuse(
        `is not empty: it holds ${content}`,
        'hz left it alone. Point it at an empty database; or, if a killed run left this behind, `hz reset --url` it.',
      );
    }
  } catch (error) {
    await session.close();
    throw error;
  }
  const publicSchema = await rememberPublicSchema(session);
  return {
    session,
    async beforeClose() {
      await session.recover();
      await dropEverything(session, { ...settings, schemas: [] });
      await session.query(publicSchema);
      if (session.context.defaultSchema === 'public') return;
      await session.query(`DROP SCHEMA IF EXISTS ${quoteName(session.context.defaultSchema)}`);
    },
  };
}

/** Addresses can differ for one database, but a lock taken in one session shows only in the same database. */
async function isSameDatabase(live: Session, other: Session): Promise<boolean> {
  const token = randomInt(2 ** 47);
  await live.query(`SELECT pg_advisory_lock(${token})`);
  const { rows } = await other.query<{ free: boolean }>(`SELECT pg_try_advisory_xact_lock(${token}) AS free`);
  await live.query(`SELECT pg_advisory_unlock(${token})`);
  return !rows[0]?.free;
}

async function firstContent(session: Session): Promise<string | undefined> {
  const { rows } = await session.query<{ name: string }>(`
    SELECT pg_describe_object(classid, objid, 0) AS name FROM (
      SELECT classid, objid FROM pg_depend WHERE objid >= 16384 AND deptype = 'n'
      UNION ALL SELECT tableoid, oid FROM pg_namespace WHERE oid >= 16384 AND nspname !~ '^(pg_|public$)'
      UNION ALL SELECT tableoid, oid FROM pg_publication
      UNION ALL SELECT tableoid, oid FROM pg_foreign_data_wrapper
    ) things ORDER BY classid <> 'pg_class'::regclass LIMIT 1`);
  return rows[0]?.name;
}

/** SQL that undoes what migrations may do to `public` itself, the one object that outlives a wipe. */
async function rememberPublicSchema(session: Session): Promise<string> {
  const { rows } = await session.query<{ comment: string | null; grants: string[] }>(`
    SELECT obj_description(n.oid, 'pg_namespace') AS comment, ARRAY(
      SELECT format('GRANT %s ON SCHEMA public TO %s', privilege_type, coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC'))
      FROM aclexplode(n.nspacl) WHERE grantee <> n.nspowner) AS grants
    FROM pg_namespace n WHERE nspname = 'public' AND pg_has_role(n.nspowner, 'USAGE')`);
  const [schema] = rows;
  if (!schema) return 'SELECT';
  const revokeAll = `DO $$ DECLARE role text; BEGIN
    FOR role IN SELECT DISTINCT coalesce(nullif(grantee, 0)::regrole::text, 'PUBLIC')
      FROM pg_namespace n, aclexplode(n.nspacl) WHERE nspname = 'public' AND grantee <> n.nspowner
    LOOP EXECUTE 'REVOKE ALL ON SCHEMA public FROM ' || role; END LOOP; END $$`;
  const comment = `COMMENT ON SCHEMA public IS ${schema.comment === null ? 'NULL' : literal(schema.comment)}`;
  return ['CREATE SCHEMA IF NOT EXISTS public', revokeAll, ...schema.grants, comment].join(';\n');
}
