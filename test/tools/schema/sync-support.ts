import { Manager } from '../../../src/tools/schema/index.ts';
import { project } from '../../support/project.ts';

/** A project whose database has `schema`, in which `ID` stands for a numbered primary key. */
export async function seeded(create, schema, files = {}) {
  const database = await create();
  const id = database.dialect === 'postgres' ? 'serial PRIMARY KEY' : 'INTEGER PRIMARY KEY AUTOINCREMENT';
  await database.exec(schema.replaceAll(/\bID\b/g, id));
  const folder = project(files, { DATABASE_URL: database.url });
  const manager = new Manager(database.url, { root: folder.root });

  /** Syncs, and gives the rows inserted, updated and deleted. */
  async function sync(stages, options = {}) {
    folder.write('db/data.json', stages);
    const { tables } = await manager.sync(undefined, { force: true, ...options });
    return ['inserted', 'updated', 'deleted'].map((how) =>
      tables.reduce((sum, table) => sum + table[how], 0),
    );
  }
  return {
    ...database,
    ...folder,
    manager,
    sync,
    /** Also proves that a second run changes nothing. */
    async settle(stages) {
      const counts = await sync(stages);
      const again = await sync(stages);
      if (again.some(Boolean)) throw new Error(`The second run changed rows: ${again}`);
      return counts;
    },
    values: async (sql) => (await database.rows(sql)).map(Object.values),
  };
}
