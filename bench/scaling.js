// Looks for text on which a parser is worse than linear: every piece of syntax, repeated 8 times as often, may cost 8 times as much.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildSync } from 'esbuild';

const [SMALL, LARGE, SLOW_MS] = [4000, 32_000, 40];
const STARTS = ['', '- [ ] ', '# ', '### T-1: a\nBlocked by: '];

const bundle = path.join(fs.mkdtempSync(path.join(os.tmpdir(), 'sudocode-scaling-')), 'parsers.cjs');
const entry = path.join(import.meta.dirname, '..', 'test', 'support', 'parsers.js');
buildSync({
  entryPoints: [entry],
  outfile: bundle,
  bundle: true,
  // The parsers load YAML and markdown libraries from where their source is.
  define: { 'import.meta.filename': JSON.stringify(import.meta.filename) },
  platform: 'node',
  logLevel: 'error',
});
const { PARSERS, PIECES } = (await import(bundle)).default;
fs.rmSync(path.dirname(bundle), { recursive: true });

function time(parse, text) {
  const start = performance.now();
  try {
    parse(text);
  } catch (error) {
    if (error.name !== 'SudocodeError') throw error;
  }
  return performance.now() - start;
}

let [tried, worse] = [0, 0];
for (const [name, parse] of Object.entries(PARSERS)) {
  for (const [start, piece] of STARTS.flatMap((each) => PIECES.map((piece) => [each, piece]))) {
    const at = (length) => time(parse, `${start}${piece.repeat(length / piece.length)}x`);
    tried++;
    const first = at(LARGE);
    if (first < SLOW_MS) continue;
    const [small, large] = [Math.min(at(SMALL), at(SMALL)), Math.min(first, at(LARGE))];
    // Quadratic would be 64 times.
    if (large < SLOW_MS || large / small < 24) continue;
    // A short time is noisy, so a suspect gets four times the text again.
    if (at(4 * LARGE) / large < 9) continue;
    worse++;
    console.log(
      `${name}: ${JSON.stringify(start)} + ${JSON.stringify(piece)}: ${small.toFixed(0)} ms, then ${large.toFixed(0)} ms`,
    );
  }
}
console.log(`${tried} texts, ${worse} worse than linear.`);
process.exitCode = Number(worse > 0);
