import os from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { quickestTempFolder } from './test/support/temp-folder.js';
import { FAST, NOT_ON_WINDOWS } from './test/support/suites.js';

const skipped = process.platform === 'win32' ? Object.entries(NOT_ON_WINDOWS) : [];
for (const [reason, files] of skipped) console.log(`Skipped on Windows, because ${reason}: ${files.join(', ')}`);

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'fast' ? FAST : ['test/**/*.test.js'],
    exclude: skipped.flatMap(([, files]) => files),
    globalSetup: mode === 'fast' ? [] : ['test/support/fresh-build.js'],
    // Loading the source anew for each file would take longer than most of the tests.
    isolate: false,
    // These only end a test that hangs. No test asserts on time.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000 } },
    // Tests wait much for git and the browser, so even two cores have room for three.
    maxWorkers: Math.max(3, os.availableParallelism() - 1),
    env: {
      TMPDIR: process.env.TMPDIR ?? quickestTempFolder(),
      GIT_CONFIG_GLOBAL: path.join(import.meta.dirname, 'test', 'support', 'gitconfig'),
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
}));
