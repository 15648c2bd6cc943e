// Scores anchors on generated edits, whose right answers are known. Usage: node bench/anchors.js [folder] [seed]
// The documents are the markdown files under the folder, by default those of the installed packages.
import fs from 'node:fs';
import path from 'node:path';
import { locateAnchor, createAnchor } from '../dist/index.js';
import { readShortForm, shortForm } from '../dist/anchors/short-anchor.js';
import { editsOf, generator } from '../test/support/document-edits.js';

const [folder = 'node_modules', seed = 1] = process.argv.slice(2);
const random = generator(Number(seed));
const documents = fs
  .readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.md') && !/licen[cs]e/i.test(name))
  .sort()
  .map((name) => fs.readFileSync(path.join(folder, name), 'utf8').split(/\r?\n/).slice(0, 300))
  .filter((lines) => lines.length > 40);

const FORMS = {
  long: (anchor) => anchor,
  short: (anchor) => readShortForm(...Object.values(shortForm(anchor))).anchor,
};
const tally = {};
for (const lines of documents) {
  for (const { kind, line, after, expected } of editsOf(lines, random)) {
    const anchor = createAnchor(lines.join('\n'), line);
    for (const [form, stored] of Object.entries(FORMS)) {
      const found = locateAnchor(stored(anchor), after.join('\n')).line;
      const isRight = found === null ? !expected.length : expected.includes(found);
      if (!isRight && process.env.VERBOSE === form)
        console.log(
          kind,
          anchor.closest,
          JSON.stringify([lines[line - 1], after[expected[0] - 1], after[found - 1]].map((text) => text?.slice(0, 90))),
        );
      for (const key of [`${form}: all`, `${form}: ${kind}`]) {
        const row = (tally[key] ??= { cases: 0, right: 0, wrong: 0 });
        row.cases++;
        row.right += isRight;
        row.wrong += !isRight && found !== null;
      }
    }
  }
}
const percent = (count, cases) => `${((100 * count) / cases).toFixed(2)}%`;
console.log(`${documents.length} documents`);
for (const [key, { cases, right, wrong }] of Object.entries(tally).sort())
  console.log(`${key}: ${percent(right, cases)} right, ${percent(wrong, cases)} on a wrong line, of ${cases}`);
