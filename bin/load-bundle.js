// CommonJS, because Node's ES module loader alone would cost a fifth of a command's time.
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const folder = path.join(__dirname, '..', 'dist', 'bundle');
const pack = path.join(folder, 'cli.pack');

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** Loads the CLI from the file that scripts/pack.js describes, one chunk at a time as it is needed. */
function loadBundle() {
  if (!process.getBuiltinModule || !process.features.require_module) {
    fail(`sudocode needs Node 20.19, 22.12 or later, and this is ${process.version}.`);
  }
  if (!fs.existsSync(pack)) fail(`sudocode is not built. Run \`npm ci\` in ${path.dirname(__dirname)}.`);
  const fd = fs.openSync(pack, 'r');
  // Memory that is touched for the first time is slow, so every read goes to the same place.
  let buffer = Buffer.allocUnsafeSlow(1024 * 1024);
  const read = (start, length) => {
    if (length > buffer.length) buffer = Buffer.allocUnsafeSlow(length);
    return buffer.subarray(0, fs.readSync(fd, buffer, 0, length, start));
  };
  const indexLength = read(0, 4).readUInt32BE();
  const index = JSON.parse(read(4, indexLength).toString());
  const [parts, chunks] = [new Map(), new Map()];

  const partOf = (name) => {
    const number = index.chunks[name];
    if (!parts.has(number)) {
      const [start, sourceLength, bytecodeLength] = index.parts[number];
      const source = read(4 + indexLength + start + bytecodeLength, sourceLength).toString('latin1');
      // Another Node version rejects the bytecode, and compiles the source.
      const cachedData = bytecodeLength ? read(4 + indexLength + start, bytecodeLength) : undefined;
      const script = new vm.Script(source, { filename: name, cachedData });
      parts.set(number, { script, functions: script.runInThisContext() });
    }
    return parts.get(number);
  };
  const load = (name) => {
    if (!name.startsWith('./')) return require(name);
    if (!chunks.has(name)) {
      chunks.set(name, { exports: {} });
      partOf(name).functions[name](chunks.get(name), load, pack, folder);
    }
    return chunks.get(name).exports;
  };
  return { ...load('./main.js'), parts };
}

module.exports = { loadBundle, pack };
