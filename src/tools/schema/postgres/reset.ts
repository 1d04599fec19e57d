import { HzError } from '../../../core/errors.ts';
import type { Session, Settings } from '../model/dialect.ts';
import { dollarQuoted, literal, type Names } from './names.ts';

/** Objects that live in no schema. */
const DATABASE_WIDE = [
  'pg_event_trigger',
  'pg_publication',
  'pg_foreign_data_wrapper',
  'pg_cast',
  'pg_language',
];

/** Drops by the catalogs rather than by the model, so that what hz cannot represent goes as well. */
export async function dropEverything(session: Session<Names>, { schemas }: Settings): Promise<void> {
  if (schemas.length > 0) await refuseOutsideDependants(session);
  const managed =
    schemas.length > 0
      ? `nspname IN (${schemas.map(literal).join(', ')})`
      : "nspname !~ '^pg_' AND nspname <> 'information_schema'";
  const databaseWide = DATABASE_WIDE.map(
    (catalog) => `UNION ALL SELECT '${catalog}'::regclass, oid FROM ${catalog}`,
  );

  const body = `
DECLARE
  thing record;
  object record;
BEGIN
  FOR thing IN
    SELECT * FROM (
      SELECT classid, objid FROM pg_depend
      WHERE refclassid = 'pg_namespace'::regclass AND deptype = 'n'
        AND refobjid IN (SELECT oid FROM pg_namespace WHERE ${managed})
      ${schemas.length > 0 ? '' : databaseWide.join('\n      ')}
      UNION ALL SELECT 'pg_namespace'::regclass, oid FROM pg_namespace
      WHERE ${managed} AND nspname NOT IN ('public', ${literal(session.context.defaultSchema)})
    ) things
    WHERE objid >= 16384 AND NOT EXISTS (
      SELECT FROM pg_depend d
      WHERE (d.classid, d.objid, d.objsubid) = (things.classid, things.objid, 0) AND d.deptype IN ('i', 'e'))
    ORDER BY classid = 'pg_namespace'::regclass, classid <> 'pg_event_trigger'::regclass, objid DESC
  LOOP
    object := pg_identify_object(thing.classid, thing.objid, 0);
    CONTINUE WHEN object.identity IS NULL;
    EXECUTE format('DROP %s %s CASCADE',
      CASE WHEN thing.classid = 'pg_proc'::regclass THEN 'ROUTINE'
        ELSE replace(replace(replace(object.type, 'statistics object', 'statistics'), 'foreign-data', 'foreign data'),
          'composite type', 'type') END,
      object.identity);
  END LOOP;
END`;
  await session.transaction(async () => {
    session.prepare(true);
    session.send({ sql: `DO ${dollarQuoted(body)}`, place: 'Dropping everything' });
  });
}

async function refuseOutsideDependants(session: Session): Promise<void> {
  const { objects, outside } = await session.introspect();
  const dependant = [...outside.values()].find(({ dependsOn }) => dependsOn.some((key) => objects.has(key)));
  if (!dependant) return;
  throw new HzError(
    'outside_dependant',
    `The ${dependant.key} depends on the managed schemas, and is outside them.`,
    {
      hint: 'Nothing was dropped. Drop it yourself first, or add its schema to manager.schema.',
    },
  );
}
