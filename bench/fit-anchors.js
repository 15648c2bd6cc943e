// Prints the weights for src/anchors/signs.ts that best explain real and generated edits: a logistic regression.
// Usage: node bench/fit-anchors.js <folder of revisions>. Score the result on other projects, with anchors.js.
import { documentOf } from '../dist/anchors/document.js';
import { WEIGHTS, candidatesFor } from '../dist/anchors/signs.js';
import { createAnchor } from '../dist/index.js';
import { generator } from '../test/support/document-edits.js';
import { FORMS, generatedCases, revisedCases } from './anchor-cases.js';

const [folder, random, names] = [process.argv[2], generator(11), Object.keys(WEIGHTS)];
const SHRINK = 0.03;

/** How much a case counts, by its source and the form of its anchor. Generated ones are harder than life. */
const SHARES = {
  revised: { short: 2.5, long: 2.5, '1.0': 1.5, 0.2: 2 },
  generated: { short: 0.5, long: 0.5, '1.0': 0.2, 0.2: 0.05 },
};

function examplesOf(source, cases) {
  return [...cases].flatMap(({ kind, before, line, after, expected }) => {
    const anchor = createAnchor(before, line);
    return Object.keys(FORMS).flatMap((form) => {
      const all = candidatesFor(FORMS[form](anchor), documentOf(after)).slice(0, 20);
      const options = all.map(({ row, signs }) => ({
        values: names.map((name) => Number(signs[name] ?? 0)),
        isRight: expected.includes(row.line),
      }));
      const isOpen = !all.some(({ isSure }) => isSure) && (!expected.length || options.some(({ isRight }) => isRight));
      return isOpen ? { source, form, kind, options } : [];
    });
  });
}

const examples = [
  ...examplesOf('revised', revisedCases(folder, random)),
  ...examplesOf('generated', generatedCases(folder, random, 1200)),
];

/** The step of Newton's method, by Gauss-Jordan elimination. */
function solved(matrix, vector) {
  matrix.forEach((pivot, a) =>
    matrix.forEach((row, b) => {
      const factor = a === b ? 0 : row[a] / pivot[a];
      row.forEach((_, k) => (row[k] -= factor * pivot[k]));
      vector[b] -= factor * vector[a];
    }),
  );
  return vector.map((value, a) => value / matrix[a][a]);
}

const weights = names.map(() => 0);
function addProduct(matrix, values, factor) {
  for (let a = 0; a < values.length; a++)
    for (let b = 0; values[a] && b < values.length; b++) matrix[a][b] += factor * values[a] * values[b];
}

for (let round = 0; round < 20; round++) {
  const slope = weights.map((weight) => SHRINK * weight);
  const curve = names.map((_, a) => Float64Array.from(names, (_, b) => (a === b ? SHRINK + 30 / 2 ** round : 0)));
  for (const { source, form, kind, options } of examples) {
    // A new line that is half the old one may as well be that line, moved and rewritten.
    const share = SHARES[source][form] * (kind.includes('sibling') ? 0.5 : 1);
    const odds = options.map(({ values }) => Math.exp(values.reduce((sum, value, a) => sum + value * weights[a], 0)));
    const all = odds.reduce((a, b) => a + b, 1);
    const right = odds.reduce((sum, each, i) => sum + each * options[i].isRight, 0);
    const mean = names.map(() => 0);
    options.forEach(({ values, isRight }, i) => {
      const [chance, wanted] = [odds[i] / all, isRight ? odds[i] / right : 0];
      if (chance < 1e-6 && !wanted) return;
      values.forEach((value, a) => {
        slope[a] += share * (chance - wanted) * value;
        mean[a] += chance * value;
      });
      addProduct(curve, values, share * chance);
    });
    addProduct(curve, mean, -share);
  }
  solved(curve, slope).forEach((step, a) => (weights[a] -= 0.8 * step));
}
names.forEach((name, a) => console.log(`${name}: ${weights[a].toFixed(1)},`));
