import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockerEdges, findCycles } from '../../src/planning/dependencies.js';
import { readinessOf } from '../../src/planning/readiness.js';
import { seeded } from '../support/arbitraries.js';

/** `e>c` makes e the parent of c, and `a:b` has a wait for b. */
function readiness(text) {
  const pairs = (sign) => text.split(' ').flatMap((word) => (word.includes(sign) ? [word.split(sign)] : []));
  const parents = new Map(pairs('>').map(([parent, child]) => [child, parent]));
  const ids = [...new Set(text.split(/\W/))].sort();
  const issues = ids.map((id) => ({ id, kind: 'issue', parent: parents.get(id) ?? null, defer_until: null }));
  return {
    ids,
    ...readinessOf(
      issues,
      pairs(':').map(([waiter, blocker]) => ({ waiter, blocker })),
      new Date(),
    ),
  };
}

test.each([
  ['a grandchild waits for what its grandparent does', 'g>e e>c g:x', 'x'],
  ['but not for a blocker inside that ancestor', 'e>a e>b e:a', 'ab'],
  ['nor for one that waits for it', 'e>a e>b e:x x:a', 'a'],
  ["two epics that wait for each other's children hold up neither", 'e>a f>b e:b f:a', 'ab'],
  ['nor does a blocker that waits for its parent', 'g>e e>c g:x x:e', 'ce'],
  ['parents that form a cycle end the search', 'a>b b>a a:x', 'x'],
])('%s', (_, text, free) => {
  const { ids, isFree } = readiness(text);
  expect(ids.filter(isFree).join('')).toBe(free);
});

test('inheriting never makes a cycle', () => {
  const pair = fc.tuple(fc.nat(7), fc.nat(7)).filter(([a, b]) => a < b);
  fc.assert(
    fc.property(
      fc.array(pair, { minLength: 1 }),
      fc.array(pair),
      fc.shuffledSubarray([...'abcdefgh'], { minLength: 8 }),
      (waits, parents, names) => {
        const words = [
          ...waits.map(([a, b]) => `${names[a]}:${names[b]}`),
          ...parents.map(([a, b]) => `${'abcdefgh'[a]}>${'abcdefgh'[b]}`),
        ];
        expect(findCycles(blockerEdges(readiness(words.join(' ')).waits))).toEqual([]);
      },
    ),
    seeded(500),
  );
});
