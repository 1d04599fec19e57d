import type { Config } from '../../../core/config/config.ts';
import { displayPath } from '../../../core/files.ts';
import { parseJson } from '../../../core/json.ts';
import { Loader } from '../../../core/loader.ts';
import { readText } from '../../../core/text.ts';
import { rolesOf, type User } from '../user.ts';
import { encodePath, PathRule } from './path-rule.ts';
import { type Permission, type Policy, readPolicy } from './policy.ts';
import { type Spelling, spelling } from './spellings.ts';

export const POLICY_FILE = 'rbac_permission.json';
const MAX_POLICY_BYTES = 4 * 1024 * 1024;

export interface Verdict {
  allowed: boolean;
  /** A sentence that names the rule. */
  reason: string;
}

/** Nothing is a guest. */
export type Subject = Pick<User, 'username' | 'group'> | undefined;

/** A list of permissions, and what the file calls it. */
export interface Listing {
  name: string;
  entries: readonly string[];
}

/** Says how a permission bears on the question, or nothing if it does not. */
type Bearing = (entry: string, denying: boolean) => string | undefined;

export function findPolicyFile(config: Config): string | undefined {
  return Loader.fromConfig(config).find('config', POLICY_FILE);
}

export function readPolicyFile(path: string): Rbac {
  const name = displayPath(path);
  return new Rbac(parseJson(readText(path, { name, maxBytes: MAX_POLICY_BYTES }), name), name);
}

/** Who may do what. A denial wins over everything, and no rule means no access. */
export class Rbac {
  readonly #policy: Policy;
  readonly #rules = new Map<string, PathRule[]>();

  /** `policy` is what rbac_permission.json holds. */
  constructor(policy: unknown, name = POLICY_FILE) {
    this.#policy = readPolicy(policy, name);
    for (const [section, actions] of Object.entries(this.#policy.permissions)) {
      for (const [action, { paths }] of Object.entries(actions)) {
        this.#rules.set(
          `${section}.${action}`,
          paths.flatMap((path) => PathRule.parse(path) ?? []),
        );
      }
    }
  }

  /** The project's rules, if it has the file. */
  static fromConfig(config: Config): Rbac | undefined {
    const path = findPolicyFile(config);
    return path === undefined ? undefined : readPolicyFile(path);
  }

  config(): Policy {
    return structuredClone(this.#policy);
  }

  global(): Policy['global'] {
    return structuredClone(this.#policy.global);
  }

  permissions(): Policy['permissions'] {
    return structuredClone(this.#policy.permissions);
  }

  permissionDetail(section: string, action: string): Permission | undefined {
    if (!this.#rules.has(`${section}.${action}`)) return undefined;
    return structuredClone(this.#policy.permissions[section]?.[action]);
  }

  permissionPaths(section: string, action: string): string[] {
    return this.permissionDetail(section, action)?.paths ?? [];
  }

  /** Whether `user` has a permission such as `user.list`, or may GET a path. `granted` adds to what their roles have. */
  permission(user: Subject, wanted: string, granted: readonly string[] = []): boolean {
    const question = wanted.startsWith('/')
      ? [spelling('GET', encodePath(wanted.replace(/[?#].*/s, '').replace(/\p{Cs}/gu, '\uFFFD')))]
      : wanted;
    return this.decide(user, question, granted).allowed;
  }

  /** @internal */
  decide(user: Subject, question: string | readonly Spelling[], granted: readonly string[] = []): Verdict {
    const bearing =
      typeof question === 'string' ? this.#bearingOnName(question) : this.#bearingOnPath(question);
    const search = (listings: Listing[], denying: boolean): Verdict | undefined => {
      for (const { name, entries } of listings) {
        for (const entry of entries) {
          const how = bearing(entry, denying);
          if (how !== undefined) return { allowed: !denying, reason: `${name} has ${entry}${how}.` };
        }
      }
      return undefined;
    };
    const asGuest = () =>
      search([this.#global('guest_deny')], true) ?? search([this.#global('guest_allow')], false);
    const noRule = { allowed: false, reason: 'No rule allows it.' };
    if (!user) return asGuest() ?? noRule;

    const rank = this.#rankOf(user);
    const denials = [
      this.#global('authed_deny'),
      ...(rank ? [this.#global('superuser_deny')] : []),
      ...this.#ofRoles(user, 'deny'),
    ];
    const grants = [
      ...this.#ofRoles(user, 'allow'),
      { name: 'The user', entries: granted },
      this.#global('authed_allow'),
    ];
    const verdict = search(denials, true) ?? rank ?? search(grants, false);
    if (verdict) return verdict;
    // Whoever is signed in could sign out and go there.
    const guest = asGuest();
    return guest?.allowed ? guest : noRule;
  }

  /** @internal Every list of permissions in the file. */
  listings(): Listing[] {
    const lists = ['superuser_deny', 'guest_allow', 'guest_deny', 'authed_allow', 'authed_deny'] as const;
    const everyRole = { group: Object.keys(this.#policy.roles) };
    return [
      ...lists.map((list) => this.#global(list)),
      ...this.#ofRoles(everyRole, 'allow'),
      ...this.#ofRoles(everyRole, 'deny'),
    ];
  }

  /** @internal The paths of each permission. */
  rules(): ReadonlyMap<string, readonly PathRule[]> {
    return this.#rules;
  }

  /** @internal The permissions that an entry of a list stands for. `post.*` is a section, as is an undefined `post.all`. */
  expand(entry: string): string[] {
    if (this.#rules.has(entry)) return [entry];
    const prefix = prefixOf(entry);
    return prefix === undefined ? [] : [...this.#rules.keys()].filter((name) => name.startsWith(prefix));
  }

  #global(list: keyof Policy['global']): Listing {
    return { name: `global.${list}`, entries: this.#policy.global[list] };
  }

  #ofRoles(user: Pick<User, 'group'>, list: 'allow' | 'deny'): Listing[] {
    const { roles } = this.#policy;
    return rolesOf(user).map((role) => ({
      name: `roles.${role}.${list}`,
      entries: (Object.hasOwn(roles, role) && roles[role]?.[list]) || [],
    }));
  }

  #rankOf(user: NonNullable<Subject>): Verdict | undefined {
    const { superuser, supergroup } = this.#policy.global;
    if (superuser.includes(user.username))
      return { allowed: true, reason: `global.superuser has ${user.username}.` };
    const role = rolesOf(user).find((name) => supergroup.includes(name));
    return role === undefined ? undefined : { allowed: true, reason: `global.supergroup has ${role}.` };
  }

  #bearingOnName(wanted: string): Bearing {
    return (entry, denying) => {
      // A section's denial also holds for a name that the file does not define.
      const prefix = denying && !this.#rules.has(entry) ? prefixOf(entry) : undefined;
      const isInSection = prefix !== undefined && wanted.startsWith(prefix);
      return isInSection || entry === wanted || this.expand(entry).includes(wanted) ? '' : undefined;
    };
  }

  #bearingOnPath(spellings: readonly Spelling[]): Bearing {
    return (entry, denying) => {
      for (const rule of this.expand(entry).flatMap((name) => this.#rules.get(name) ?? [])) {
        const hit = spellings.find(({ method, path, canAllow, readings }) => {
          if (!rule.covers(method)) return false;
          if (!denying) return canAllow && rule.matches(path);
          return rule.matches(path) || readings.some((reading) => rule.touches(reading));
        });
        if (!hit) continue;
        const detour = hit === spellings[0] ? '' : `, and ${hit.method} ${hit.path} reaches the same action`;
        return `, with the path ${rule.text}${detour}`;
      }
      return undefined;
    };
  }
}

function prefixOf(entry: string): string | undefined {
  return entry === '*' ? '' : /^(.+\.)(\*|all)$/s.exec(entry)?.[1];
}
