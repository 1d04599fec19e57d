import type { Config } from '../../core/config/config.ts';
import type { Workspace } from '../../tools/schema/workspace.ts';
import { databasesOf } from '../databases.ts';
import type { CheckOptions } from './part.ts';

/** The chosen database, or else one for each folder of migrations. */
export async function workspacesOf(config: Config, { url, db, warn }: CheckOptions): Promise<Workspace[]> {
  const { createWorkspace } = await import('../../tools/schema/workspace.ts');
  const choices = (url ?? db) === undefined ? databasesOf(config).map(({ choice }) => choice) : [{ url, db }];
  const all = choices.map((choice) =>
    createWorkspace(config, choice, (level, message) => level === 'warn' && warn(message)),
  );
  return all.filter(({ dir }, index) => all.findIndex((other) => other.dir === dir) === index);
}
