import type { Config } from '../../core/config/config.ts';
import { chooseDatabase, type DatabaseChoice } from '../../core/database/settings.ts';
import { type DatabaseTarget, describeTarget } from '../../core/database/target.ts';
import { followPolicyFile } from './rbac/live.ts';
import { findPolicyFile, type Rbac } from './rbac/rbac.ts';
import { type AuthSettings, readAuthSettings } from './settings.ts';
import { Accounts } from './sign-in/accounts.ts';
import type { AuthStore } from './store.ts';
import { Jwt } from './tokens/jwt.ts';
import { Sessions } from './tokens/sessions.ts';

export interface AuthOptions extends DatabaseChoice {
  /** Default: `console.warn`. */
  onWarning?: ((message: string) => void) | undefined;
}

/** The parts of sign-in for one project, wired together. */
export interface Services {
  settings: AuthSettings;
  jwt: Jwt;
  sessions: Sessions;
  accounts: Accounts;
  rbac: (() => Rbac) | undefined;
  /** Where users and sessions are, without a password. */
  database: string;
}

/** A project that only checks tokens needs no database, and never loads Kysely. */
function lazyStore(target: DatabaseTarget): () => Promise<AuthStore> {
  let store: Promise<AuthStore> | undefined;
  return () => {
    store ??= import('./store.ts').then((module) => new module.AuthStore(target));
    return store;
  };
}

/** Reads the settings, keys and rules at once, so that a wrong one stops the start and not a request. */
export function createServices(config: Config, options: AuthOptions = {}): Services {
  const warn = options.onWarning ?? console.warn;
  const settings = readAuthSettings(config);
  const jwt = new Jwt(settings, config);
  const { url, db = settings.db } = options;
  const { target } = chooseDatabase(config, url === undefined ? { db } : { url });
  const store = lazyStore(target);
  const sessions: Sessions = new Sessions({
    settings,
    jwt,
    store,
    findUser: (name, stamp) => accounts.findStamped(name, stamp),
  });
  const accounts = new Accounts({
    config,
    settings,
    store,
    warn,
    endSessions: (name) => sessions.endAll(name),
  });
  const policyFile = findPolicyFile(config);
  const rbac = policyFile === undefined ? undefined : followPolicyFile(policyFile, warn);
  return { settings, jwt, sessions, accounts, rbac, database: describeTarget(target) };
}
