import { defineConfig } from 'tsdown';

export default defineConfig({
  entry: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    routes: 'src/tools/routes/index.ts',
    server: 'src/web/server/index.ts',
    metric: 'src/tools/metric/index.ts',
    schema: 'src/tools/schema/index.ts',
    warlock: 'src/tools/warlock/index.ts',
    'warlock-runner': 'src/tools/warlock/runner/main.ts',
    'warlock-reaper': 'src/tools/warlock/runner/reaper-main.ts',
    i18n: 'src/tools/i18n/index.ts',
    view: 'src/tools/view/index.ts',
    mail: 'src/web/mail/index.ts',
  },
  copy: ['src/tools/i18n/editor/i18n-editor'],
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  // Declarations take most of the build's time, and running the CLI needs none.
  dts: process.env.HZ_BUILD_TYPES !== 'false',
  logLevel: 'warn',
});
