// Writes form.schema.json from the validators that hz itself uses. A test fails when the file is stale.
import { writeFileSync } from 'node:fs';
import { createJiti } from 'jiti';

const { formJsonSchema } = await createJiti(import.meta.url).import(
  '../src/web/forms/definition/json-schema.ts',
);
writeFileSync(
  new URL('../form.schema.json', import.meta.url),
  `${JSON.stringify(formJsonSchema(), null, 1)}\n`,
);
