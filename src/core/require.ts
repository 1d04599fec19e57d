import { createRequire } from 'node:module';

/**
 * Loads a CommonJS dependency at the moment of use. `import` would scan its source for export names first,
 * which costs several milliseconds a package at start-up.
 */
export const requirePackage = createRequire(import.meta.url);
