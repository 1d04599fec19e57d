import { roleOf } from '../../../core/database/column-roles.ts';
import { describeTarget } from '../../../core/database/target.ts';
import { codeOf, UsageError } from '../../../core/errors.ts';
import { HttpError } from '../../../core/http-error.ts';
import type { AuthSettings } from '../settings.ts';
import type { AuthStore } from '../store.ts';
import type { User } from '../user.ts';

export const USER_TABLES = ['users', 'user'];
/** The columns that are looked for, in this order, where `auth.users` names none. */
const COLUMNS = {
  login: ['login', 'username', 'email'],
  password: ['password', 'password_hash'],
  role: ['role', 'roles', 'group'],
  fullname: ['fullname', 'full_name', 'name'],
  email: ['email'],
  deleted: ['deleted', 'deleted_at'],
};

type Row = Record<string, unknown>;
type Layout = AuthSettings['users'] & { table: string; login: string; password: string };

export interface UserDetails {
  /** One role, or several with commas between. */
  role?: string | undefined;
  email?: string | undefined;
  fullname?: string | undefined;
}

export interface Account {
  user: User;
  hash: unknown;
}

/** The application's own table of users. */
export class UserTable {
  readonly #settings: AuthSettings['users'];
  readonly #store: () => Promise<AuthStore>;
  #layout: Layout | undefined;

  constructor(settings: AuthSettings['users'], store: () => Promise<AuthStore>) {
    this.#settings = settings;
    this.#store = store;
  }

  async find(username: string): Promise<Account | undefined> {
    const { layout } = await this.#open();
    const [row, twin] = await this.#liveRows(username);
    // With two rows of one name, the password of one could gain the role of the other.
    return row && !twin ? { user: userOf(row, layout), hash: row[layout.password] } : undefined;
  }

  async setHash({ user, hash: oldHash }: Account, hash: string): Promise<void> {
    const { db, layout } = await this.#open();
    const { numUpdatedRows } = await db
      .updateTable(layout.table)
      .set({ [layout.password]: hash })
      .where(layout.login, '=', user.username)
      .where(layout.password, oldHash === null ? 'is' : '=', oldHash)
      .executeTakeFirstOrThrow();
    if (numUpdatedRows === 0n)
      throw new HttpError(409, 'The account changed meanwhile, so its password was not set.');
  }

  /** Fields that are undefined are left to the table's defaults. */
  async add(fields: UserDetails & { login: string; password: string }): Promise<User> {
    const { db, layout } = await this.#open();
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    const values = given.map(([field, value]) => {
      const column = layout[field as keyof typeof COLUMNS];
      if (column === undefined) throw missingColumn(layout.table, field);
      return [column, value];
    });
    const taken = new HttpError(409, `The name ${fields.login} or its address is taken.`);
    if ((await this.#liveRows(fields.login)).length > 0) throw taken;
    try {
      const row = await db
        .insertInto(layout.table)
        .values(Object.fromEntries(values))
        .returningAll()
        .executeTakeFirstOrThrow();
      return userOf(row, layout);
    } catch (error) {
      throw /^23505$|_(UNIQUE|PRIMARYKEY)$/.test(codeOf(error) ?? '') ? taken : error;
    }
  }

  async #liveRows(username: string): Promise<Row[]> {
    const { db, layout } = await this.#open();
    const rows = await db.selectFrom(layout.table).selectAll().where(layout.login, '=', username).execute();
    return rows.filter((row) => !isSet(cell(row, layout.deleted)));
  }

  async #open() {
    const store = await this.#store();
    this.#layout ??= await this.#discover(store);
    return { db: store.database.kysely<Record<string, Row>>(), layout: this.#layout };
  }

  async #discover(store: AuthStore): Promise<Layout> {
    const tables = this.#settings.table ? [this.#settings.table] : USER_TABLES;
    for (const table of tables) {
      const names = await store.columnsOf(table);
      if (names.length === 0) continue;
      const found = Object.entries(COLUMNS).map(([field, usual]) => {
        const set = this.#settings[field as keyof typeof COLUMNS];
        const column = (set ? [set] : usual).flatMap((wanted) =>
          names.filter((name) => name.toLowerCase() === wanted.toLowerCase()),
        )[0];
        if (!column && (set || field === 'login' || field === 'password')) throw missingColumn(table, field);
        return [field, column];
      });
      const layout: Layout = { table, ...Object.fromEntries(found) };
      // Whoever a scaffolded model has deleted must not sign in.
      return {
        ...layout,
        deleted: layout.deleted ?? names.find((name) => roleOf(name, 'boolean') === 'deleted'),
      };
    }
    throw new UsageError(
      'no_user_table',
      `${describeTarget(store.database.target)} has no table ${tables.join(' or ')}.`,
      {
        hint: 'Run `hz scaffold auth` and `hz migrate`, or set auth.users.table.',
      },
    );
  }
}

function missingColumn(table: string, field: string): UsageError {
  return new UsageError('no_user_table', `The table ${table} has no column for a user's ${field}.`, {
    hint: `Name it in auth.users.${field}.`,
  });
}

function userOf(row: Row, layout: Layout): User {
  return {
    username: String(row[layout.login]),
    id: typeof row.id === 'bigint' ? String(row.id) : row.id,
    fullname: textOf(cell(row, layout.fullname)),
    email: textOf(cell(row, layout.email)),
    group: groupOf(cell(row, layout.role)),
  };
}

function cell(row: Row, column: string | undefined): unknown {
  return column === undefined ? undefined : row[column];
}

/** A mark of deletion is a time or a flag. */
function isSet(value: unknown): boolean {
  return Boolean(value) && !/^(0|f|false|n|no)$/i.test(String(value));
}

function textOf(value: unknown): string | undefined {
  return value === null || value === undefined ? undefined : String(value);
}

/** One role, or several as an array, as JSON, or with commas between. pg gives an enum's array as `{a,b}`. */
function groupOf(value: unknown): User['group'] {
  const parts = Array.isArray(value)
    ? value.map(String)
    : (textOf(value) ?? '').replace(/^[[{](.*)[\]}]$/s, '$1').split(',');
  const roles = parts.map((role) => role.trim().replace(/^"(.*)"$/s, '$1')).filter(Boolean);
  return roles.length > 1 ? roles : roles[0];
}
