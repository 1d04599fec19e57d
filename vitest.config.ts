import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Tests mostly wait for databases and child processes, so two cores can carry two workers.
    maxWorkers: '100%',
    expect: { requireAssertions: true },
  },
});
