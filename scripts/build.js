// Builds dist/: the library with tsc, the board's client, and the CLI as a bundle with its bytecode.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import v8 from 'node:v8';
import { bundleCli } from './bundle-cli.js';
import { bundleWeb } from './bundle-web.js';
import { writePack } from './pack.js';
import { warmUp } from './warm-up.js';

const root = path.join(import.meta.dirname, '..');
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

/** Bytecode remembers which functions grew hot, and V8 would compile those to machine code in every short command. */
async function interpreted(work) {
  const usual = v8.cachedDataVersionTag();
  v8.setFlagsFromString('--no-sparkplug');
  const result = await work();
  // Bytecode is believed only under the flags that it was stored with.
  if (v8.cachedDataVersionTag() !== usual) v8.setFlagsFromString('--sparkplug');
  return result;
}

fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck');
await bundleWeb(root);
const parts = await bundleCli(root);
writePack(parts);
const loaded = await interpreted(warmUp);
writePack(parts, (number) => loaded.get(number)?.script.createCachedData());
