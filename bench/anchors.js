// Scores anchors. Usage: node bench/anchors.js generated|revised [folder] [seed]
// anchor-cases.js says what each takes from the folder. VERBOSE=short lists the misses of that form.
import { locateAnchor, createAnchor } from '../dist/index.js';
import { generator } from '../test/support/document-edits.js';
import { FORMS, generatedCases, revisedCases } from './anchor-cases.js';

const [source = 'generated', folder = 'node_modules', seed = 1] = process.argv.slice(2);
const cases = { generated: generatedCases, revised: revisedCases }[source](folder, generator(Number(seed)));

const tally = {};
for (const { kind, before, line, after, expected } of cases) {
  const anchor = createAnchor(before, line);
  for (const [form, stored] of Object.entries(FORMS)) {
    const found = locateAnchor(stored(anchor), after).line;
    const isRight = found === null ? !expected.length : expected.includes(found);
    if (!isRight && process.env.VERBOSE === form) {
      const texts = [anchor.line_text, ...[expected[0], found].map((each) => after.split('\n')[each - 1])];
      console.log(kind, JSON.stringify(texts.map((text) => text?.slice(0, 90))));
    }
    for (const key of [`${form}: all`, ...(form === 'short' ? [`${form}: ${kind}`] : [])]) {
      const row = (tally[key] ??= { cases: 0, right: 0, wrong: 0 });
      row.cases++;
      row.right += isRight;
      row.wrong += !isRight && found !== null;
    }
  }
}
const percent = (count, cases) => `${((100 * count) / cases).toFixed(2)}%`;
for (const [key, { cases, right, wrong }] of Object.entries(tally).sort())
  console.log(`${key}: ${percent(right, cases)} right, ${percent(wrong, cases)} on a wrong line, of ${cases}`);
