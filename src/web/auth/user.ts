import { UsageError } from '../../core/errors.ts';
import { toList } from '../../core/values.ts';

/** Who is signed in. It travels in the token, so it must be JSON and hold no secret. */
export interface User {
  username: string;
  fullname?: string | undefined;
  email?: string | undefined;
  /** The role, or several. */
  group?: string | string[] | undefined;
  [key: string]: unknown;
}

export function rolesOf(user: Pick<User, 'group'>): string[] {
  return toList(user.group);
}

export function asUser(given: string | User): User {
  const user = typeof given === 'string' ? { username: given } : given;
  if (typeof user?.username === 'string' && user.username !== '') return user;
  throw new UsageError('bad_usage', 'A session needs a name, or a user with a username.');
}
