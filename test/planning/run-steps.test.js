import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lastParagraphIn, lastWordsIn, shortMessage } from '../../src/planning/last-words.js';
import { endOfAttempt, nextStep } from '../../src/planning/run-steps.js';
import { seeded } from '../support/arbitraries.js';

const START = {
  last: null,
  needsAgent: true,
  needsTests: false,
  reviews: false,
  lands: true,
  triesLeft: 2,
  agent: null,
  hasCode: false,
  changedCode: false,
  setback: null,
  error: null,
  wasStopped: false,
  isHandedIn: false,
};
const FINE = { failure: null, hasStopped: false, asks: false };
const SETBACK = { reason: 'No.', details: '' };

/** Carries a run out. `found` is what each step finds, apart from the usual. */
function walk(found, start = {}) {
  const state = { ...START, ...start };
  const steps = [];
  for (let step = nextStep(state); step !== 'end'; step = nextStep(state)) {
    const usual = {
      update: { agent: null, setback: null, isHandedIn: false },
      work: { agent: FINE, triesLeft: state.triesLeft - 1, hasCode: true, changedCode: true },
      'hand in': { isHandedIn: true },
    };
    Object.assign(state, usual[step], found[step], { last: step });
    steps.push(step);
  }
  return [steps.slice(2).join(', '), endOfAttempt(state)];
}

test.each([
  [{}, 'work, check, hand in, land', 'finished'],
  [{ work: { hasCode: false } }, 'work, check, hand in', 'changed nothing'],
  [{ work: { agent: { ...FINE, failure: 'It died.' } } }, 'work', 'failed'],
  [{ work: { agent: { ...FINE, hasStopped: true } } }, 'work', 'gave up'],
  [{ work: { agent: { failure: 'It died.', hasStopped: true, asks: true } } }, 'work', 'asks'],
  [{ work: { agent: { ...FINE, asks: true } } }, 'work, check, hand in', 'asks'],
  [{ check: { wasStopped: true } }, 'work, check', 'stopped'],
  [{ check: { setback: SETBACK } }, 'work, check, update, work, check', 'failed'],
  [{ land: { error: 'No room.' } }, 'work, check, hand in, land', 'failed'],
])('a run that finds %j goes through "%s", and ends as %s', (found, steps, ended) => {
  expect(walk(found)).toEqual([steps, ended]);
});

test('work that awaits review is checked without an agent', () => {
  expect(walk({}, { needsAgent: false, hasCode: true, changedCode: true })).toEqual(['hand in, land', 'finished']);
});

test('whatever an agent prints, its record is short and safe for a terminal', () => {
  const output = fc.array(
    fc.oneof(
      fc.string({ unit: 'binary', maxLength: 3000, size: 'max' }),
      fc.constantFrom('\x1b[2J', '\x1b]0;x\x07', '\r', '\n\n', '\0'),
    ),
  );
  fc.assert(
    fc.property(output, (parts) => {
      for (const keep of [lastWordsIn, lastParagraphIn, shortMessage]) {
        const kept = keep(parts.join('')) ?? '';
        expect(kept.length).toBeLessThanOrEqual(2000);
        expect(kept.replace(/[\n\t]/g, '')).not.toMatch(/\p{Cc}/u);
      }
    }),
    seeded(40),
  );
});
