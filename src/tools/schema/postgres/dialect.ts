import type { PostgresTarget } from '../../../core/database/target.ts';
import type { Dialect } from '../model/dialect.ts';
import { concurrentIndexWork } from './concurrent-index.ts';
import { kinds } from './kinds.ts';
import type { Names } from './names.ts';
import { PostgresSession } from './session.ts';

export const postgres: Dialect<Names> = {
  name: 'postgres',
  title: 'PostgreSQL',
  kinds,
  connect: (settings, log) =>
    PostgresSession.open({
      dialect: postgres,
      settings: { ...settings, target: settings.target as PostgresTarget },
      log,
    }),
  isResumable: (sql) => concurrentIndexWork(sql) !== undefined,
  planner: async () => (await import('./planner.ts')).planner,
};
