// Builds dist/: the library with tsc, and the CLI as one bundle with its bytecode.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';

const root = path.join(import.meta.dirname, '..');
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

// Too heavy to carry on every run; these load from node_modules when a command needs them.
const EXTERNAL = [
  'inquirer',
  'chokidar',
  'simple-git',
  'zod',
  '@modelcontextprotocol/sdk',
  'hono',
  '@hono/node-server',
];

/** Spares each run the modules that a bundled library loads and never uses here. */
const unusedImports = {
  name: 'unused-imports',
  setup(bundler) {
    const stub = (filter, importer) =>
      bundler.onResolve({ filter }, (args) =>
        importer.test(args.importer) ? { path: args.path, namespace: 'unused' } : null,
      );
    stub(/^js-yaml$/, /gray-matter/);
    stub(/^bindings$/, /better-sqlite3/);
    stub(/^node:child_process$/, /commander/);
    bundler.onLoad({ filter: /./, namespace: 'unused' }, (args) => ({
      contents: args.path === 'js-yaml' ? 'module.exports = { safeLoad() {}, safeDump() {} };' : 'module.exports = {};',
    }));
  },
};

fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck');
await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/bundle.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  external: EXTERNAL,
  plugins: [unusedImports],
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  banner: { js: '(function (module, require, __filename, __dirname) {"use strict";' },
  footer: { js: '})' },
  logLevel: 'error',
});

// The launcher reads one byte per character, and esbuild leaves regular expressions as they were written.
const bundle = path.join(root, 'dist/cli/bundle.cjs');
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
fs.writeFileSync(bundle, fs.readFileSync(bundle, 'utf8').replace(/[\x80-\uffff]/g, escaped));
node('scripts/save-bytecode.js');
