import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node loads the built package much faster than vitest transforms it.
    server: { deps: { external: [/\/dist\//] } },
  },
});
