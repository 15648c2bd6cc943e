// Builds dist/: the library with tsc, the board's client, and the CLI as a bundle with its bytecode.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { bundleCli } from './bundle-cli.js';
import { bundleWeb } from './bundle-web.js';
import { writePack } from './pack.js';
import { warmUp } from './warm-up.js';

const root = path.join(import.meta.dirname, '..');
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

fs.rmSync(path.join(root, 'dist'), { recursive: true, force: true });
node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck');
await bundleWeb(root);
const parts = await bundleCli(root);
writePack(parts);
const loaded = await warmUp();
writePack(parts, (number) => loaded.get(number)?.script.createCachedData());
