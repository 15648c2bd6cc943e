import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findMentions } from '../../src/model/mentions.js';
import { boxLinesIn, headingsIn, marginFences, parsedKinds } from '../../src/model/scan-markdown.js';
import { seeded } from '../support/arbitraries.js';

test('where the quick look at fences answers, it agrees with the CommonMark parser', () => {
  const starts = fc.constantFrom('', '', '', '', ' ', '    ', '\t', '- ', '> ', '1. ');
  const rests = fc.constantFrom('', 'text', '```', '````', '```js', '``` `', '~~~', '``` ', '<!--', '-->', '<div>');
  const lines = fc.array(
    fc.tuple(starts, rests).map((parts) => parts.join('')),
    { maxLength: 8 },
  );
  let answered = 0;
  fc.assert(
    fc.property(lines, (some) => {
      const all = [...some, 'end'];
      if (marginFences(all) && ++answered)
        expect(marginFences(all)).toEqual(parsedKinds(all).map((kind) => kind === 'fence'));
    }),
    seeded(3000),
  );
  expect(answered).toBeGreaterThan(300);
});

test.each([
  ['a comment', '<!--\n- [ ] no\n# no\n-->'],
  ['indented code', 'Text\n\n    - [ ] no'],
  ['a fence in a list', '- item\n\n  ```\n  - [ ] no\n  # no\n  ```'],
])('%s holds no checkbox and no heading', (_, hidden) => {
  const lines = `${hidden}\n# yes\n- [ ] yes\n    - [ ] yes\n<details>\n- [ ] yes`.split('\n');
  expect([...headingsIn(lines), ...boxLinesIn(lines)].map(({ text }) => text)).toEqual(Array(4).fill('yes'));
});

test('a fence that its list leaves open does not swallow the mentions after the list', () => {
  expect(findMentions('- ```\n  [[i-no]]\n\n[[i-yes]] `[[i-no]]`').map(({ to }) => to)).toEqual(['i-yes']);
});
