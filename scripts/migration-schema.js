// Writes migration.schema.json from the validators that hz itself uses. A test fails when the file is stale.
import { writeFileSync } from 'node:fs';
import { createJiti } from 'jiti';

const { migrationJsonSchema } = await createJiti(import.meta.url).import(
  '../src/tools/schema/json-schema.ts',
);
writeFileSync(
  new URL('../migration.schema.json', import.meta.url),
  `${JSON.stringify(migrationJsonSchema(), null, 1)}\n`,
);
