// Bundles the CLI into chunks that bin/load-bundle.js loads as a command needs them.
import path from 'node:path';
import { build, transform } from 'esbuild';

// Too heavy to be worth carrying; these load from node_modules.
const EXTERNAL = [
  'inquirer',
  'chokidar',
  'simple-git',
  'zod',
  'jsonc-parser',
  '@modelcontextprotocol/sdk',
  'hono',
  '@hono/node-server',
];

const STAND_INS = [
  // Loaded by a library, and never used here.
  [/^js-yaml$/, /gray-matter/, 'module.exports = { safeLoad() {}, safeDump() {} };'],
  [/^bindings$/, /better-sqlite3/, ''],
  [/^node:child_process$/, /commander/, ''],
  // A default import would copy every property of fs, once for each chunk.
  [/^node:fs$/, /\.ts$/, "export default process.getBuiltinModule('node:fs');"],
];

const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    for (const [filter, importer, contents] of STAND_INS) {
      bundler.onResolve({ filter }, (args) =>
        importer.test(args.importer) ? { path: args.path, namespace: 'stand-in' } : null,
      );
      bundler.onLoad({ filter, namespace: 'stand-in' }, () => ({ contents }));
    }
  },
};

export async function bundleCli(root) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ['src/cli/main.ts'],
    outdir: 'dist/bundle',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: EXTERNAL,
    plugins: [standIns],
    write: false,
    logLevel: 'error',
  });
  // esbuild splits only ES modules, so each chunk becomes CommonJS afterwards.
  const sources = new Map();
  for (const file of outputFiles) {
    const { code } = await transform(file.text, {
      format: 'cjs',
      target: 'node20.19',
      minifyWhitespace: true,
      supported: { 'dynamic-import': false },
      define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    });
    sources.set(
      `./${path.basename(file.path)}`,
      `(function (module, require, __filename, __dirname) {"use strict";${code}\n})`,
    );
  }
  return sources;
}
