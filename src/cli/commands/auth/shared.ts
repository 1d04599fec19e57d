import type { Config } from '../../../core/config/config.ts';
import { UsageError } from '../../../core/errors.ts';
import type { Context } from '../../command.ts';
import { type DatabaseFlags, databaseChoice } from '../schema/manager.ts';

export async function requirePolicyFile(config: Config): Promise<string> {
  const { findPolicyFile, POLICY_FILE } = await import('../../../web/auth/rbac/rbac.ts');
  const path = findPolicyFile(config);
  if (path !== undefined) return path;
  throw new UsageError('file_not_found', `There is no app/configs/${POLICY_FILE}.`, {
    hint: 'Write one, or start with `hz scaffold auth`.',
  });
}

/** The project's keys, sessions and accounts. Says which database holds them. */
export async function openServices({ config, flags, out }: Context<DatabaseFlags>) {
  const [{ createServices }, project] = await Promise.all([
    import('../../../web/auth/services.ts'),
    config(),
  ]);
  const services = createServices(project, {
    ...databaseChoice(flags),
    onWarning: (message) => out.warn(message),
  });
  out.info(`Database: ${services.database}`);
  return services;
}

/** For an option that is given several times, or once with commas. */
export function commaList(value: string, previous: string[] = []): string[] {
  return [...previous, ...value.split(',').map((item) => item.trim())];
}
