// Bundles the CLI into chunks that bin/load-bundle.js loads as a command needs them.
import fs from 'node:fs';
import path from 'node:path';
import { build, transform } from 'esbuild';
import ts from 'typescript';

// Too heavy to be worth carrying; these load from node_modules.
const EXTERNAL = [
  'inquirer',
  'chokidar',
  'simple-git',
  'jsonc-parser',
  'cross-spawn',
  'hono',
  'vscode-languageserver',
  'vscode-languageserver-textdocument',
  '@hono/node-server',
];

/** Those that src/model/load-library.ts loads, each with what it must give. */
const LIBRARIES = {
  yaml: "import * as all from 'yaml'; export default all;",
  'markdown-it': "export { default } from 'markdown-it';",
};

const STAND_INS = [
  // Loaded by a library, and never used here.
  [/^bindings$/, /better-sqlite3/, ''],
  [/methods\/backup$/, /better-sqlite3/, 'module.exports = undefined;'],
  [/^node:child_process$/, /commander/, ''],
  [/ajv-provider\.js$/, /modelcontextprotocol/, 'export class AjvJsonSchemaValidator {}'],
  [/load-library\.js$/, /\.ts$/, 'export const loadLibrary = (name) => __chunk(`./library-${name}.js`).default;'],
  // A default import would copy every property of fs, once for each chunk.
  [/^node:fs$/, /\.ts$/, "export default process.getBuiltinModule('node:fs');"],
];

const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    bundler.onResolve({ filter: /^library:/ }, ({ path: name }) => ({ path: name.slice(8), namespace: 'library' }));
    bundler.onLoad({ filter: /./, namespace: 'library' }, ({ path: name }) => ({
      contents: LIBRARIES[name],
      resolveDir: import.meta.dirname,
    }));
    for (const [filter, importer, contents] of STAND_INS) {
      bundler.onResolve({ filter }, (args) =>
        importer.test(args.importer) ? { path: args.path, namespace: 'stand-in' } : null,
      );
      bundler.onLoad({ filter, namespace: 'stand-in' }, () => ({ contents }));
    }
  },
};

/** The MCP SDK builds a schema for every message of the protocol as it loads. Marked pure, the unused ones are left out. */
const pureSchemas = {
  name: 'pure-schemas',
  setup(bundler) {
    bundler.onLoad({ filter: /modelcontextprotocol.sdk.dist.esm.types\.js$/ }, ({ path: file }) => {
      let contents = fs.readFileSync(file, 'utf8');
      const values = ts
        .createSourceFile(file, contents, ts.ScriptTarget.Latest)
        .statements.flatMap((each) => (ts.isVariableStatement(each) ? each.declarationList.declarations : []))
        .flatMap(({ initializer }) => (initializer && ts.isCallExpression(initializer) ? initializer : []));
      for (const { pos, end } of values.reverse())
        contents = `${contents.slice(0, pos)} /* @__PURE__ */ (() => (${contents.slice(pos, end)}))()${contents.slice(end)}`;
      return { contents };
    });
  },
};

/** esbuild would put two getters in front of every export, which costs at start-up and in every call. None is reassigned. */
const withPlainExports = (text) =>
  text.replace(
    /^export \{([^}]*)\};$/m,
    (_, names) => `module.exports = {__esModule: true, ${names.replace(/(\S+) as (\w+)/g, '$2: $1')}};`,
  );

/** What each everyday command loads besides main.ts. */
const EVERYDAY = [
  ['cli/commands/planning/ready.ts'],
  ['cli/commands/planning/ready.ts', 'store/session.ts'],
  ['cli/commands/entities/index.ts', 'operations/entities/update.ts', 'store/session.ts'],
  ['cli/commands/search/search.ts'],
  ['cli/commands/sync/merge.ts', 'operations/sync/merge-driver.ts'],
];

const chunkName = (file) => `./${path.basename(file)}`;

/** A script costs a fifth of a millisecond however small, so chunks that the same commands load share one. */
function inParts(sources, outputs) {
  const fileOf = (entry) => Object.keys(outputs).find((file) => outputs[file].entryPoint === `src/${entry}`);
  const loaded = EVERYDAY.map((entries) => {
    const files = new Set(['cli/main.ts', ...entries].map(fileOf));
    for (const file of files)
      for (const each of outputs[file].imports)
        if (each.kind === 'import-statement' && !each.external) files.add(each.path);
    return new Set([...files].map(chunkName));
  });
  const parts = new Map();
  for (const [name, source] of sources) {
    const key = loaded.flatMap((names, i) => (names.has(name) ? i : [])).join() || name;
    parts.set(key, (parts.get(key) ?? new Map()).set(name, source));
  }
  return [...parts.values()];
}

export async function bundleCli(root) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: {
      main: 'src/cli/main.ts',
      ...Object.fromEntries(Object.keys(LIBRARIES).map((name) => [`library-${name}`, `library:${name}`])),
    },
    outdir: 'dist/bundle',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: EXTERNAL,
    plugins: [standIns, pureSchemas],
    write: false,
    metafile: true,
    logLevel: 'error',
  });
  // esbuild splits only ES modules, so each chunk becomes CommonJS afterwards.
  const sources = new Map();
  for (const file of outputFiles) {
    const { code } = await transform(withPlainExports(file.text), {
      format: 'cjs',
      target: 'node20.19',
      minifyWhitespace: true,
      supported: { 'dynamic-import': false },
      define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
    });
    sources.set(
      chunkName(file.path),
      `(function (module, require, __filename, __dirname) {"use strict";const __chunk=require;${code}\n})`,
    );
  }
  return inParts(sources, metafile.outputs);
}
