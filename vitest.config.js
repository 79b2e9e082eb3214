import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';

const SEPARATE = ['browser', 'clients', 'cluster', 'delivery', 'faults', 'large', 'packages'];

export default defineConfig({
  // Node gives Yoga and Pothos graphql's CommonJS build; our source must get that same copy.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] },
  test: {
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // Each file would otherwise load the whole server again. Tests share no state but the cluster.
    isolate: false,
    projects: ['unit', ...SEPARATE].map((name) => ({
      extends: true,
      test: {
        name,
        globalSetup: 'test/support/postgres.js',
        include: [name === 'unit' ? 'test/**/*.test.js' : `test/${name}/**/*.test.js`],
        exclude: [
          '**/node_modules/**',
          ...(name === 'unit' ? [...SEPARATE, 'bench'].map((folder) => `test/${folder}/**`) : []),
        ],
      },
    })),
  },
});
