// One file holds the CLI: four bytes of length, a JSON index, then the bytecode and source of each part.
// A part is one script, with the chunks that are usually loaded together.
import fs from 'node:fs';
import path from 'node:path';
import launcher from '../bin/load-bundle.js';

/** One character beyond ASCII would double a script's size in memory. esbuild leaves them only in patterns. */
const asAscii = (code) =>
  code.replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Each part maps names to sources. */
export function writePack(parts, bytecodeOf = () => undefined) {
  const index = { chunks: {}, parts: [] };
  const pieces = [];
  let start = 0;
  parts.forEach((chunks, number) => {
    const text = `({${[...chunks].map(([name, code]) => `${JSON.stringify(name)}: ${code}`).join(',\n')}})`;
    const [source, bytecode = Buffer.alloc(0)] = [Buffer.from(asAscii(text)), bytecodeOf(number)];
    for (const name of chunks.keys()) index.chunks[name] = number;
    index.parts.push([start, source.length, bytecode.length]);
    pieces.push(bytecode, source);
    start += source.length + bytecode.length;
  });
  const indexBytes = Buffer.from(JSON.stringify(index));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(indexBytes.length);
  fs.mkdirSync(path.dirname(launcher.pack), { recursive: true });
  fs.writeFileSync(launcher.pack, Buffer.concat([length, indexBytes, ...pieces]));
}
