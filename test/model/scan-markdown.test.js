import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findMentions } from '../../src/model/mentions.js';
import { boxLinesIn, headingsIn, marginFences, parsedKinds } from '../../src/model/scan-markdown.js';
import { seeded } from '../support/arbitraries.js';

test('where the quick look at fences answers, it agrees with the CommonMark parser', () => {
  const starts = fc.constantFrom('', '', '', ' ', '  ', '  ', '     ', '     ', '\t', '- ', '> ', '1. ', '  - ');
  const marks = ['```', '```', '````', '```js', '``` `', '~~~', '``` ', '<!--', '-->', '<!-- x -->', '<div>'];
  const rests = fc.constantFrom('', 'text', '[[a]]', '[[a]]', ...marks);
  // Lines that share their start make whole blocks.
  const run = fc
    .tuple(starts, fc.array(rests, { maxLength: 4 }))
    .map(([start, ends]) => ends.map((end) => start + end));
  let answered = 0;
  fc.assert(
    fc.property(fc.array(run, { maxLength: 5 }), (runs) => {
      const all = [...runs.flat(), '[[a]]'];
      const fenced = parsedKinds(all).map((kind) => kind === 'fence');
      if (marginFences(all) && ++answered) expect(marginFences(all)).toEqual(fenced);
      expect(findMentions(all.join('\n')).map(({ line }) => line)).toEqual(
        all.flatMap((line, i) => (line.includes('[[') && !fenced[i] ? i + 1 : [])),
      );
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
