import os from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // These only end a test that hangs. No test asserts on time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
    maxWorkers: Math.max(2, os.availableParallelism() - 1),
    env: {
      GIT_CONFIG_GLOBAL: os.devNull,
      GIT_CONFIG_NOSYSTEM: '1',
      GIT_AUTHOR_NAME: 'Dev',
      GIT_AUTHOR_EMAIL: 'dev@example.com',
      GIT_COMMITTER_NAME: 'Dev',
      GIT_COMMITTER_EMAIL: 'dev@example.com',
      GIT_EDITOR: 'true',
      NODE_EXTRA_CA_CERTS: '',
      FORCE_COLOR: '0',
      SUDOCODE_AGENT: '',
      SUDOCODE_WORKING_DIR: '',
    },
  },
});
