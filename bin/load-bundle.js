// CommonJS, because Node's ES module loader alone would cost a fifth of a command's time.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const vm = require('node:vm');

const folder = path.join(__dirname, '..', 'dist', 'cli');
const bundle = path.join(folder, 'bundle.cjs');
const bytecode = path.join(folder, 'bundle.bytecode');

/** Loads the CLI with the bytecode that the build saved. Another Node version rejects that, and compiles the source. */
function loadBundle() {
  if (!process.getBuiltinModule || !process.features.require_module) {
    console.error(`error: sudocode needs Node 20.19, 22.12 or later, and this is ${process.version}.`);
    process.exit(1);
  }
  if (!fs.existsSync(bundle)) {
    console.error(`error: sudocode is not built. Run \`npm ci\` in ${path.dirname(__dirname)}.`);
    process.exit(1);
  }
  const cachedData = fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined;
  const script = new vm.Script(fs.readFileSync(bundle, 'latin1'), { filename: bundle, cachedData });
  const loaded = { exports: {} };
  script.runInThisContext()(loaded, createRequire(bundle), bundle, folder);
  return { ...loaded.exports, saveBytecode: () => fs.writeFileSync(bytecode, script.createCachedData()) };
}

module.exports = { loadBundle };
