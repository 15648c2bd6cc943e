// One file holds every chunk of the CLI: four bytes of length, a JSON index, then each chunk's source and bytecode.
import fs from 'node:fs';
import path from 'node:path';
import launcher from '../bin/load-bundle.js';

export function writePack(sources, bytecodeOf = () => undefined) {
  const index = {};
  const parts = [];
  let start = 0;
  for (const [name, text] of sources) {
    const [source, bytecode = Buffer.alloc(0)] = [Buffer.from(text), bytecodeOf(name)];
    index[name] = [start, source.length, bytecode.length];
    parts.push(source, bytecode);
    start += source.length + bytecode.length;
  }
  const indexBytes = Buffer.from(JSON.stringify(index));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(indexBytes.length);
  fs.mkdirSync(path.dirname(launcher.pack), { recursive: true });
  fs.writeFileSync(launcher.pack, Buffer.concat([length, indexBytes, ...parts]));
}
