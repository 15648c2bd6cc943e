import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spansOf, stretchesOf } from '../../src/planning/stretches.js';
import { seeded } from '../support/arbitraries.js';

/** Each commit has an earlier one as its parent, or ours, and changes one of a few entities. */
const trees = fc.array(fc.record({ parent: fc.nat(), key: fc.constantFrom('a', 'b', 'c'), isTip: fc.boolean() }), {
  maxLength: 30,
});

test('stretches cover each commit once, and give each version that some branch has to one branch that has it', () => {
  fc.assert(
    fc.property(trees, (commits) => {
      const parentOf = (n) => (commits[n].parent % (n + 1)) - 1;
      const pathOf = (n) => (n < 0 ? [] : [n, ...pathOf(parentOf(n))]);
      const ahead = new Map(
        commits.map((_, n) => [String(n), [parentOf(n) < 0 ? 'ours' : String(parentOf(n))]]).reverse(),
      );
      const tips = commits.flatMap(({ isTip }, n) => (isTip ? n : []));
      const stretches = stretchesOf(ahead, tips.map(String), () => false);
      const covered = [...stretches.values()].flatMap((stretch) => stretch.commits.map(Number));
      expect(covered.sort()).toEqual([...new Set(tips.flatMap(pathOf))].sort());

      const nodes = new Map();
      for (const stretch of stretches.values()) {
        const latest = new Map(stretch.commits.toReversed().map((n) => [commits[n].key, Number(n)]));
        nodes.set(stretch, {
          parent: nodes.get(stretch.parent) ?? null,
          changes: [...latest].map(([key, n]) => ({ key, n })),
        });
      }
      const given = spansOf(tips.map((tip) => ({ parent: nodes.get(stretches.get(String(tip))), changes: [] })));
      const versionsAt = (tip) => [
        ...new Map(
          pathOf(tip)
            .toReversed()
            .map((n) => [commits[n].key, n]),
        ).values(),
      ];
      given.forEach((spans, i) =>
        expect(versionsAt(tips[i])).toEqual(expect.arrayContaining(spans.map(({ last }) => last.n))),
      );
      expect(
        given
          .flat()
          .map(({ last }) => last.n)
          .sort(),
      ).toEqual([...new Set(tips.flatMap(versionsAt))].sort());
    }),
    seeded(300),
  );
});

test('a branch that has merged ours is read from the commit that it merged', () => {
  const ahead = new Map([
    ['merge', ['work', 'new']],
    ['work', ['old']],
  ]);
  const stretches = stretchesOf(ahead, ['merge'], (a) => a === 'new');
  expect([...stretches.values()]).toMatchObject([{ base: 'new', tip: 'merge', parted: 'new' }]);
});
