import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unaccented } from '../../src/planning/search-terms.js';
import { measured } from '../../src/store/cache/measure-text.js';
import { seeded } from '../support/arbitraries.js';

function slowly(text) {
  const plain = unaccented(text);
  return { plain, length: Math.max(0, [...plain.trim().replace(/\s+/g, ' ')].length - 2) };
}

test('the table agrees with the patterns on every character', () => {
  const differing = [];
  for (let code = 0; code < 0x1fc00; code++) {
    const char = String.fromCodePoint(code).toWellFormed();
    const [quick, slow] = [measured, slowly].map((measure) => measure(`ae${char}${char} b`));
    if (quick.plain !== slow.plain || quick.length !== slow.length) differing.push(code.toString(16));
  }
  expect(differing).toEqual([]);
});

test('and on any text', () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom(' ', '\n', 'e', '\u0301', '😀', '→'), fc.string({ unit: 'binary', maxLength: 1 })),
  });
  fc.assert(
    fc.property(text, (each) => void expect(measured(each)).toEqual(slowly(each))),
    seeded(500),
  );
});
