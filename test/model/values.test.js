import { expect, test } from 'vitest';
import { fileNameFor, isSafePath } from '../../src/formats/file-names.js';
import { findMentions } from '../../src/model/mentions.js';
import { readPriority, readStatus, readTime } from '../../src/model/values.js';

test.each([
  ['2026-02-20 00:09:30', '2026-02-20T00:09:30.000Z'],
  ['2026-02-20T01:09:30+01:00', '2026-02-20T00:09:30.000Z'],
  ['2026/2/3', '2026-02-03T00:00:00.000Z'],
  ['March 2, 2026', '2026-03-02T00:00:00.000Z'],
  ['1771546170', '2026-02-20T00:09:30.000Z'],
  ['01/02/2026', '01/02/2026'],
])('the time %s reads as %s', (typed, expected) => {
  expect(readTime(typed)).toBe(expected);
});

test('statuses and priorities read as people type them', () => {
  expect(['In Progress', 'done', 'needs-review'].map((each) => readStatus('issue', each))).toEqual([
    'in_progress',
    'closed',
    'needs_review',
  ]);
  expect(['P1', 'high', 0, '4'].map(readPriority)).toEqual([1, 1, 0, 4]);
  expect(() => readPriority('urgnet')).toThrow('"urgnet" is not a priority');
});

test('mentions are links, except in code', () => {
  const body = [
    '[[i-a]] [[@i-b]] [[s-c|the spec]]{ implements } [[i-d]]{ type: blocks }',
    '`[[i-span]]` and ``a ` [[i-double]]``',
    '```',
    '[[i-fence]]',
    '```',
    'an odd ` and [[i-e]]',
  ].join('\n');
  expect(findMentions(body).map(({ line, type, to }) => `${line} ${type} ${to}`)).toEqual([
    '1 references i-a',
    '1 references i-b',
    '1 implements s-c',
    '1 depends-on i-d',
    '6 references i-e',
  ]);
});

test('file names are legal on Windows, and keep non-Latin letters', () => {
  expect(fileNameFor('i-1', 'a/b: <c>? ../日本語')).toBe('i-1_a_b_c_日本語.md');
  expect(fileNameFor('../x', '')).toBe('_._x.md');
  expect(fileNameFor('con', '???')).toBe('_con.md');
  expect(Buffer.byteLength(fileNameFor('i-1', '語'.repeat(500)))).toBeLessThan(255);
});

test.each(['specs/../../x.md', '/etc/x.md', 'issues/x.md', 'specs/a\\b.md', 'specs/nul.md', 'specs/x.sh'])(
  '%s is no place for a spec',
  (path) => expect(isSafePath(path, 'specs')).toBe(false),
);
