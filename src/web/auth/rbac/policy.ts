import * as v from 'valibot';
import { HzError, UsageError } from '../../../core/errors.ts';
import { validate } from '../../../core/validate.ts';
import { isRecord } from '../../../core/values.ts';
import { PathRule } from './path-rule.ts';

const FORMAT_VERSION = 1;

/** valibot would drop these keys, and a denial with them. */
function byName<Schema extends v.GenericSchema>(schema: Schema) {
  const isSafe = (name: string) => !['__proto__', 'prototype', 'constructor'].includes(name);
  return v.optional(
    v.pipe(
      v.custom<Record<string, v.InferInput<Schema>>>(isRecord, 'must be an object'),
      v.check(
        (value) => Object.keys(value).every(isSafe),
        'cannot have the name __proto__, prototype or constructor',
      ),
      v.record(v.string(), schema),
    ),
    {},
  );
}

const names = v.optional(v.array(v.pipe(v.string(), v.trim())), []);
const path = v.pipe(
  v.string(),
  v.check(
    (text) => PathRule.parse(text) !== undefined,
    'must be a path such as /post/* or "POST /post/edit", with no query',
  ),
);
const permission = v.strictObject({ label: v.optional(v.string()), paths: v.optional(v.array(path), []) });
const role = v.union([
  v.pipe(
    v.array(v.string()),
    v.transform((allow) => ({ allow, deny: [] as string[] })),
  ),
  v.strictObject({ allow: names, deny: names }),
]);

const schema = v.strictObject({
  $schema: v.optional(v.string()),
  version: v.optional(v.literal(FORMAT_VERSION)),
  global: v.optional(
    v.strictObject({
      superuser: names,
      supergroup: names,
      superuser_deny: names,
      guest_allow: names,
      guest_deny: names,
      authed_allow: names,
      authed_deny: names,
    }),
    {},
  ),
  permissions: byName(byName(permission)),
  roles: byName(role),
});

export interface Permission {
  label?: string | undefined;
  paths: string[];
}

type GlobalList = 'superuser' | 'supergroup' | 'superuser_deny' | `${'guest' | 'authed'}_${'allow' | 'deny'}`;

/** What rbac_permission.json holds, with everything filled in. */
export interface Policy {
  global: Record<GlobalList, string[]>;
  permissions: Record<string, Record<string, Permission>>;
  roles: Record<string, { allow: string[]; deny: string[] }>;
}

export function readPolicy(value: unknown, name: string): Policy {
  if (isRecord(value) && typeof value.version === 'number' && value.version > FORMAT_VERSION) {
    throw new HzError(
      'newer_format',
      `${name} is of version ${value.version}, and this hz reads ${FORMAT_VERSION}.`,
      {
        hint: 'Upgrade hz.',
      },
    );
  }
  const { global, permissions, roles } = validate(
    schema,
    value,
    [],
    (problem) => new UsageError('bad_rbac', `${name}: ${problem}`),
  );
  return { global, permissions, roles };
}
