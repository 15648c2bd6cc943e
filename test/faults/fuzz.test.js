import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SudocodeError } from '../../src/index.js';
import { seeded } from '../support/arbitraries.js';
import { PARSERS, PIECES } from '../support/parsers.js';

/** A parser may refuse its text with our own error, and with no other. bench/scaling.js looks for slowness. */
function crashOf(parse, text) {
  try {
    parse(text);
    return null;
  } catch (error) {
    return error instanceof SudocodeError ? null : error;
  }
}

test.each(Object.keys(PARSERS))('no text crashes %s', (name) => {
  const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 30, size: 'max' }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(text, (each) => void expect(crashOf(PARSERS[name], each)).toBeNull()),
    seeded(1500),
  );
});
