import type { Action } from '../model/actions.ts';
import type { Session } from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import { statementsOf } from '../runner/execute.ts';
import { compileData } from '../runner/program.ts';
import { withRun } from '../runner/run.ts';
import { terminated } from '../sql/compose.ts';
import { readMigrations, type Workspace, withSession } from '../workspace.ts';
import { appliedMigrations, compareLive } from './known.ts';

/** A schema, as the actions of a migration that would build it. */
export interface Schema {
  dialect: 'postgres' | 'sqlite';
  actions: Action[];
  /** What the database holds besides, which hz cannot represent. */
  unsupported: string[];
}

async function describe(
  { log, settings }: Workspace,
  { dialect, version }: Session,
  model: SchemaModel,
): Promise<Schema> {
  const { build, adjustGrants } = await dialect.planner();
  for (const name of model.unsupported) log('warn', `hz cannot represent ${name}, so it is left out.`);
  const grants = settings.grants && adjustGrants ? adjustGrants(model, version) : [];
  return {
    dialect: dialect.name,
    actions: [...build(model), ...grants],
    unsupported: [...model.unsupported],
  };
}

export function readSchema(workspace: Workspace, source: 'live' | 'applied' | 'all'): Promise<Schema> {
  if (source === 'live') {
    return withSession(workspace, 'read', async (session) =>
      describe(workspace, session, await session.introspect()),
    );
  }
  const folder = readMigrations(workspace);
  return withRun(workspace, folder, 'read', async ({ session, history }) => {
    const migrations = source === 'all' ? folder.migrations : appliedMigrations(history);
    const { known } = await compareLive(workspace, session, migrations, await session.introspect());
    return describe(workspace, session, known);
  });
}

export async function liveSchemaSql(workspace: Workspace, session: Session): Promise<string> {
  const { actions } = await describe(workspace, session, await session.introspect());
  const { steps } = compileData(
    session.dialect,
    { form: 'actions', actions, transaction: true },
    'the schema',
    'up',
  );
  const statements = steps.flatMap((step) => statementsOf(step, session.context)).map(({ sql }) => sql);
  return [...session.preamble, ...statements].map(terminated).join('\n\n');
}
