import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSimpleYaml } from '../../src/formats/simple-yaml.js';
import { parseYaml } from '../../src/formats/yaml.js';
import { seeded, text } from '../support/arbitraries.js';

test('whatever the quick reader accepts, the YAML parser reads the same', () => {
  const word = fc.oneof(
    text,
    fc.string({ maxLength: 5 }).map((rest) => `a${rest}`),
    fc.constantFrom('a', 'true', 'Null', 'No', '7'),
  );
  const value = fc.oneof(
    word,
    fc.uuid(),
    word.map((each) => `"${each}"`),
    fc.array(word, { maxLength: 2 }).map((items) => `[${items.join(', ')}]`),
  );
  let accepted = 0;
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom('a', 'b_c', 'null', 'constructor'), value), { minLength: 1, maxLength: 2 }),
      (entries) => {
        const lines = entries.map((entry) => entry.join(': '));
        const quick = parseSimpleYaml(lines);
        if (quick && ++accepted) expect(Object.entries(quick)).toEqual(Object.entries(parseYaml(lines.join('\n'))));
      },
    ),
    seeded(5000),
  );
  expect(accepted).toBeGreaterThan(500);
});
