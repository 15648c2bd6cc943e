import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createAnchor, locateAnchor } from '../../src/index.js';
import { readShortForm, shortForm } from '../../src/anchors/short-anchor.js';
import { seeded, text } from '../support/arbitraries.js';

const TARGET = '- [ ] Access tokens expire after a reasonable time';
const TOKENS = ['## Tokens', '', '- [ ] Tokens are stored hashed', TARGET, '- [ ] Refresh tokens rotate on use'];
const SESSIONS = ['## Sessions', '', '1. A session lasts thirty days', '2. Signing out ends every session'];
const BODY = ['# Sign-in', '', ...TOKENS, '', ...SESSIONS].join('\n');

const lineOf = (body, piece) => body.split('\n').findIndex((line) => line.includes(piece)) + 1;
const anchorOn = (piece, body = BODY) => JSON.parse(JSON.stringify(createAnchor(body, lineOf(body, piece))));

test.each([
  ['inserted lines', `Intro\n\nMore\n${BODY}`, 'reasonable'],
  ['removed lines', BODY.replace('- [ ] Tokens are stored hashed\n', ''), 'reasonable'],
  ['a moved and renamed section', [...SESSIONS, '', '## Keys', ...TOKENS.slice(1)].join('\n'), 'reasonable'],
  ['rewording', BODY.replace('a reasonable time', 'fifteen minutes'), 'fifteen'],
  ['a ticked box', BODY.replace('[ ] Access', '[x] Access'), 'reasonable'],
])('follows %s', (_, body, piece) => {
  expect(locateAnchor(anchorOn('reasonable'), body)).toEqual({ status: 'relocated', line: lineOf(body, piece) });
});

test('follows a renumbered list', () => {
  const body = BODY.replace('1. A', '1. Sessions are per device\n2. A').replace('2. Sign', '3. Sign');
  expect(locateAnchor(anchorOn('Signing out'), body).line).toBe(lineOf(body, 'Signing out'));
});

test('follows a re-wrapped paragraph', () => {
  const before = 'The server keeps one row for each device\nthat has signed in, and drops the oldest\nrow after ten.';
  const after = 'The server keeps one row\nfor each device that\nhas signed in, and drops the oldest row\nafter ten.';
  expect(locateAnchor(anchorOn('has signed', before), after).line).toBe(3);
});

test('tells repeated lines apart by their surroundings', () => {
  const part = (name) => `## ${name}\nThe ${name} endpoint takes a body.\nReturns 200.\n`;
  const anchor = createAnchor(['users', 'teams', 'roles'].map(part).join('\n'), 7);
  expect(locateAnchor(anchor, ['roles', 'users', 'keys', 'teams'].map(part).join('\n')).line).toBe(15);
  expect(locateAnchor(anchor, ['users', 'roles'].map(part).join('\n')).status).toBe('stale');
});

test('follows text with no spaces', () => {
  const before = '# 認証\nトークンは適切な時間で失効します。\nセッションは三十日間続きます。';
  const after = '# 認証\n概要を追加しました。\nトークンは十五分の時間で失効します。\nセッションは三十日間続きます。';
  expect(locateAnchor(createAnchor(before, 2), after).line).toBe(3);
});

test('goes stale when the text is gone, and does not settle for a neighbour', () => {
  expect(locateAnchor(anchorOn('reasonable'), BODY.replace(`${TARGET}\n`, ''))).toEqual({
    status: 'stale',
    line: null,
  });
});

const FORMS = {
  long: (anchor) => anchor,
  short: (anchor) => readShortForm(...Object.values(shortForm(anchor))).anchor,
};

test.each(Object.keys(FORMS))('in the %s form, a deleted row of a table is not taken for an edited sibling', (form) => {
  const rows = Array.from(
    { length: 30 },
    (_, n) => `| retry_limit_${n * 37} | The most retries for queue ${n * 91} | ${n} |`,
  );
  for (const [gone, touched] of [
    [10, 11],
    [10, 9],
    [10, 25],
    [0, 1],
    [29, 3],
  ]) {
    const anchor = FORMS[form](createAnchor(rows.join('\n'), gone + 1));
    const edited = (index) => rows.with(index, rows[index].replace('most', 'greatest number of'));
    expect(locateAnchor(anchor, edited(touched).toSpliced(gone, 1).join('\n')).line).toBeNull();
    expect(locateAnchor(anchor, edited(gone).join('\n')).line).toBe(gone + 1);
  }
});

test.each(Object.keys(FORMS))('in the %s form, a line is told from its twins and lookalikes', (form) => {
  const release = (n) => [
    `## Version ${n}`,
    '### Fixes',
    `- ${['Tokens rotate', 'Logs are kept', 'Mail is sent'][n]} daily`,
  ];
  const [first, second, third] = [0, 1, 2].map(release);
  const heading = FORMS[form](createAnchor([...first, ...second, ...third].join('\n'), 2));
  const moved = [first[0], ...second, ...third, ...first.slice(1)];
  expect(locateAnchor(heading, moved.join('\n')).line).toBe(8);

  const badge = (name, host) => `[${name}-url]: https://${host}.example.org/package/sign-in-service`;
  const lines = ['Links', badge('downloads', 'registry'), badge('coverage', 'registry'), 'The end of the page'];
  const link = FORMS[form](createAnchor(lines.join('\n'), 2));
  const between = (line) => [lines[0], line, lines[3]].join('\n');
  expect(locateAnchor(link, between(badge('coverage', 'mirror'))).line).toBeNull();
  expect(locateAnchor(link, lines.with(1, badge('downloads', 'mirror')).join('\n')).line).toBe(2);
});

test('follows the short anchors of sudocode 0.2', () => {
  const { line_number, section_heading, text_snippet, context_before, context_after } = anchorOn('reasonable');
  const short = { line_number, section_heading, text_snippet, context_before, context_after };
  expect(locateAnchor(short, `One\nTwo\n${BODY}`).line).toBe(line_number + 2);
});

test('a blank line anchors to the nearest text, and a line out of range is refused', () => {
  expect(createAnchor(BODY, 2).line_text).toBe('## Tokens');
  expect(() => createAnchor(BODY, 99)).toThrow('lines 1 to 12');
});

test('on an unchanged body, every anchor is valid', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(text, fc.constant('same')), { maxLength: 12 }), (parts) => {
      const body = ['Start', ...parts].join('\n');
      for (let line = 1; line <= body.split('\n').length; line++) {
        const anchor = createAnchor(body, line);
        expect(locateAnchor(anchor, body)).toEqual({ status: 'valid', line: anchor.line_number });
      }
    }),
    seeded(200),
  );
});
