import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withEnvironment } from '../../../core/database/target.ts';
import { stateFolder, writeFileAtomic } from '../../../core/files.ts';
import { checksumOf, type Migration } from '../files/migration.ts';
import type { Session } from '../model/dialect.ts';
import { indexByKey, type SchemaModel, type SchemaObject } from '../model/objects.ts';
import type { Workspace } from '../workspace.ts';

const KEPT_FILES = 4;

/** The schema that a list of migrations gives, kept so that the next comparison needs no replay. */
export interface KnownCache {
  read(): SchemaModel | undefined;
  write(model: SchemaModel): void;
}

export function knownCache(
  { root, settings, log }: Workspace,
  session: Session,
  migrations: readonly Migration[],
): KnownCache {
  // What code does may depend on anything that it imports, which no checksum covers.
  const isCacheable = migrations.every(
    ({ up }) => up.form !== 'code' || !/['"]\.{1,2}\/|\bprocess\./.test(up.source),
  );
  const { schemas, table, grants, target } = settings;
  const user = target.dialect === 'postgres' && withEnvironment(target.parameters).user;
  // Another build of hz may read schemas differently.
  const build = statSync(fileURLToPath(import.meta.url)).mtimeMs;
  const checksums = migrations.map(({ checksum }) => checksum);
  const id = checksumOf(
    JSON.stringify([build, session.dialect.name, session.version, user, schemas, table, grants, checksums]),
  );
  const folder = join(root, '.hz', 'known-schemas');
  const path = join(folder, `${id}.json`);

  return {
    read() {
      try {
        const stored: { objects: SchemaObject[]; unsupported: string[] } = JSON.parse(
          readFileSync(path, 'utf8'),
        );
        return {
          objects: indexByKey(stored.objects),
          outside: new Map(),
          unsupported: [...stored.unsupported],
        };
      } catch {
        return undefined;
      }
    },
    write({ objects, unsupported }) {
      if (!isCacheable) return;
      try {
        stateFolder(root);
        writeFileAtomic(path, JSON.stringify({ objects: [...objects.values()], unsupported }));
        const files = readdirSync(folder).map((name) => join(folder, name));
        files.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
        for (const file of files.slice(KEPT_FILES)) rmSync(file, { force: true });
      } catch (error) {
        log('debug', `The known schema was not cached: ${error}`);
      }
    },
  };
}
