import { defineConfig } from 'tsdown';

/** Node takes a millisecond or two for each module that it loads, so what is loaded together is one file. */
const CHUNKS = {
  base: /src.core.(errors|require|words|values|files|file-lock|text)\.ts/,
  config:
    /valibot|src.core.(config.\w+|json|validate|backoff|time.duration|database.(target|settings|tokens))\.ts/,
  frame:
    /commander|chalk|package\.json|view-functions|src.cli.(command|output|table|signals|commands.(warlock.(shared|run)|schema.manager))\.ts/,
  time: /src.core.time.(zone|phrase)/,
  csv: /src.core.csv.(read|rows|write|dialect)\.ts/,
  'view-syntax': /src.tools.view.syntax./,
  'metric-core': /src.tools.metric.(metric|graph.text)\.ts/,
  'metric-image': /src.tools.metric.graph.(png|html|markup)\.ts/,
  'schema-core': /src.tools.schema.(manager|workspace|(files|model|sql).[\w-]+|runner.(?!kysely)[\w-]+)\.ts/,
  'schema-postgres': /src.tools.schema.postgres.dialect\.ts/,
};

/** Nearly every command needs these packages, so they are bundled, and their licences ship beside them. */
const LICENCES = { chalk: 'license', commander: 'LICENSE', valibot: 'LICENSE.md' };
const BUNDLED = Object.keys(LICENCES);

/** Declarations pass through the same build. In a group they would be written as .js, and their types lost. */
const groups = Object.entries(CHUNKS).map(([name, pattern]) => ({
  name,
  test: (id: string) => pattern.test(id) && !/\.d\.[cm]?ts$/.test(id),
}));

export default defineConfig({
  entry: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    collections: 'src/core/collections/index.ts',
    routes: 'src/tools/routes/index.ts',
    server: 'src/web/server/index.ts',
    auth: 'src/web/auth/index.ts',
    model: 'src/web/model/index.ts',
    metric: 'src/tools/metric/index.ts',
    schema: 'src/tools/schema/index.ts',
    warlock: 'src/tools/warlock/index.ts',
    'warlock-runner': 'src/tools/warlock/runner/main.ts',
    'warlock-reaper': 'src/tools/warlock/runner/reaper-main.ts',
    i18n: 'src/tools/i18n/index.ts',
    view: 'src/tools/view/index.ts',
    forms: 'src/web/forms/index.ts',
    mail: 'src/web/mail/index.ts',
    cache: 'src/web/cache/index.ts',
    uploads: 'src/web/uploads/index.ts',
  },
  deps: { alwaysBundle: BUNDLED, onlyBundle: BUNDLED },
  copy: [
    'src/tools/i18n/editor/i18n-editor',
    'src/web/forms/page/hz-form',
    ...Object.entries(LICENCES).map(([name, file]) => ({
      from: `node_modules/${name}/${file}`,
      to: `dist/licences/${name}`,
    })),
  ],
  outputOptions: {
    codeSplitting: { groups },
  },
  // Whoever takes only the template parser from this index need not load the engine.
  treeshake: { moduleSideEffects: (id) => (/src.tools.view.(?!syntax)/.test(id) ? false : undefined) },
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  // Declarations take most of the build's time, and running the CLI needs none.
  dts: process.env.HZ_BUILD_TYPES !== 'false',
  logLevel: 'warn',
  checks: { pluginTimings: false },
});
