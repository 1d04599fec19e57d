import type * as Jsonc from 'jsonc-parser';
import { UsageError } from '../../../core/errors.ts';
import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { parseJson } from '../../../core/json.ts';
import { requirePackage } from '../../../core/require.ts';
import { encodeLike, readToEdit } from '../../../core/text.ts';
import { canonicalJson } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';
import type { Policy } from './policy.ts';
import { Rbac, readPolicyFile } from './rbac.ts';

type Role = Policy['roles'][string];

export interface RoleChange {
  allow?: string[] | undefined;
  deny?: string[] | undefined;
  /** Takes these out of both lists. */
  revoke?: string[] | undefined;
  remove?: boolean | undefined;
}

export interface RolePlan {
  /** Nothing if it is removed. */
  role: Role | undefined;
  changed: boolean;
  /** The rules as they will be. */
  rbac: Rbac;
  apply(): void;
}

function changedRole(rbac: Rbac, name: string, change: RoleChange): Role | undefined {
  const { allow = [], deny = [], revoke = [], remove } = change;
  const { roles } = rbac.config();
  const old = Object.hasOwn(roles, name) ? roles[name] : undefined;
  const refuse = (message: string) => new UsageError('bad_usage', message, { hint: 'Nothing was changed.' });
  if (!old && (remove || revoke.length > 0))
    throw refuse(`There is no role "${name}". ${suggest(name, Object.keys(roles))}`);
  if (remove) return undefined;
  if (!/^[^\s,]([^,]*[^\s,])?$/.test(name))
    throw refuse("A role's name has no comma, and no space at its ends.");

  const given = [...new Set(allow), ...new Set(deny), ...new Set(revoke)];
  const twice = given.find((entry, index) => given.indexOf(entry) !== index);
  if (twice) throw refuse(`${twice} is given to more than one of --allow, --deny and --revoke.`);
  const unknown = [...allow, ...deny].find((entry) => rbac.expand(entry).length === 0);
  if (unknown !== undefined)
    throw refuse(`There is no permission "${unknown}". ${suggest(unknown, [...rbac.rules().keys()])}`);
  const held = [...(old?.allow ?? []), ...(old?.deny ?? [])];
  const absent = revoke.find((entry) => !held.includes(entry));
  if (absent !== undefined)
    throw refuse(`The role ${name} does not list "${absent}". ${suggest(absent, held)}`);

  const merge = (list: string[] = [], added: string[]) => [
    ...new Set([...list.filter((entry) => added.includes(entry) || !given.includes(entry)), ...added]),
  ];
  return { allow: merge(old?.allow, allow), deny: merge(old?.deny, deny) };
}

/** Changes one role, and keeps the rest of the file as it is: comments, indentation, line ends and encoding. */
export function planRoleChange(path: string, name: string, change: RoleChange): RolePlan {
  const before = readPolicyFile(path);
  const role = changedRole(before, name, change);
  const shown = displayPath(path);
  const { bytes, text } = readToEdit(path, { name: shown });

  const jsonc: typeof Jsonc = requirePackage('jsonc-parser');
  const margin = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: margin[0] === ' ', tabSize: margin.length };
  const written = role && (role.deny.length > 0 ? role : role.allow);
  const edited = jsonc.applyEdits(text, jsonc.modify(text, ['roles', name], written, { formattingOptions }));
  const rbac = new Rbac(parseJson(edited, shown), shown);
  const changed = canonicalJson(rbac.config()) !== canonicalJson(before.config());
  return {
    role,
    changed,
    rbac,
    apply() {
      if (changed) writeFileAtomic(path, encodeLike(bytes, edited));
    },
  };
}
