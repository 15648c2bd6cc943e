import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { stdioClient } from '../../support/mcp.js';
import { ROOT, Sandbox, replacing } from '../../support/sandbox.js';
import { hasTmux, inTerminal } from '../../support/terminal.js';

const BODY =
  '# Auth\n\n## Tokens\n- Tokens last a while\n  - Rotate on use\n  - Store them hashed\n\n## Limits\n- Ten logins a minute';

async function workspace(box) {
  box ??= await Sandbox.init();
  const [spec, issue] = [await box.spec('Auth', '-d', BODY), await box.issue('Tokens')];
  const add = async (...flags) => (await box.json('feedback add', spec, issue, '-a', 'bot', ...flags)).id;
  return { box, spec, issue, add, list: (...flags) => box.json('feedback list', ...flags) };
}
const typed = (lines) => replacing('\n---\n', `\nfeedback:\n${lines.join('\n')}\n---\n`);

test('a comment takes eight lines, and the long anchor is derived for the JSONL and for --json', async () => {
  const { box, issue, add, list } = await workspace();
  const before = box.markdown(issue).split('\n').length;
  await add('--line', 4, '--type', 'request', '-c', 'How long?');
  expect(box.markdown(issue).split('\n').length - before).toBe(1 + 8);
  const long = {
    line_number: 4,
    section_heading: 'Tokens',
    text_snippet: '- Tokens last a while',
    context_after: expect.stringContaining('Rotate'),
    lines_before: ['# Auth', '## Tokens'],
  };
  expect([box.record(issue).feedback[0].anchor, JSON.parse((await list())[0].anchor)]).toMatchObject([long, long]);
});

test('the long form is left as it is, until doctor --fix shortens it with the same locations', async () => {
  const box = Sandbox.repo();
  fs.cpSync(path.join(ROOT, 'fixtures/format-1/workspace'), box.path(''), { recursive: true });
  const places = async () =>
    (await box.json('feedback list --status all')).map(({ id, location }) => [id, location?.line]);
  const [item] = (await box.commit().json('feedback list')).filter(({ location }) => location);
  await box.ok('feedback add', item.to_id, ...(item.from_id ? [item.from_id] : []), '-c', 'One more');
  expect(box.git('diff --numstat *.md')).toMatch(/^\d\t0\t/);
  const before = await places();
  expect(JSON.parse((await box.run('--json doctor --fix')).out).fixed).toContainEqual(
    expect.objectContaining({ code: 'long_feedback' }),
  );
  expect([await places(), box.tryGit('grep -l line_text -- *.md').stdout]).toEqual([before, '']);
});

test('typed feedback is found by its quote, keeps its id and its lines, and a bad quote is reported', async () => {
  const { box, spec, issue, add, list } = await workspace();
  const lines = [
    `- {target: ${spec}, quote: ten LOGINS, content: Per usr?}`,
    `- {target: ${spec}, quote: nowhere, content: B}`,
    `- {target: ${spec}, quote: Tokens, content: C}`,
  ];
  box.edit(issue, typed(lines));
  const [text, [first]] = [box.markdown(issue), await list()];
  expect([first.location.line, box.markdown(issue)]).toEqual([9, text]);
  expect(await box.ok('doctor')).toMatch(/(?=.*matches nowhere)(?=.*is in 2 places)/s);
  await add('-c', 'By command');
  expect(box.markdown(issue)).toContain(lines.join('\n'));
  box.edit(issue, replacing('usr', 'user'));
  expect((await box.commit().clone().json('feedback show', first.id)).content).toBe('Per user?');
});

test.each([
  ['tracked', () => Sandbox.init()],
  ['ignored', async () => Sandbox.legacy([])],
])('with %s markdown, replies merge in time order, and outlive a line that 0.2 rewrote', async (_, make) => {
  const { box, issue, add, list } = await workspace(await make());
  const id = await add('--line', 4, '-c', 'How long?');
  const reply = (text, day) => () => box.with({ now: () => new Date(2040, 0, day) }).ok('feedback reply', id, text);
  (await box.diverge(reply('Later', 2), reply('Sooner', 1))).tryGit('merge theirs');
  await box.ok('resolve-conflicts');
  const thread = [{ location: { line: 4 }, replies: [{ content: 'Sooner' }, { content: 'Later' }] }];
  expect(await box.commit().clone().json('feedback list')).toMatchObject(thread);
  const feedback = box.record(issue).feedback.map(({ quote, at, replies, ...known }) => known);
  box.editRecord(issue, { feedback, sudocode_seal: undefined, title: 'By 0.2' });
  expect(await list()).toMatchObject(thread);
});

test('whoever asked sees the answer, also once it is resolved', async () => {
  const { box, issue, add, list } = await workspace();
  const id = await add('--line', 4, '--type', 'request', '-c', 'How long?');
  const { call } = await stdioClient(box);
  await call('reply_feedback', { feedback_id: id, content: 'Fifteen minutes.', action: 'resolve' });
  for (const words of [`show ${issue}`, `context ${issue}`, 'prime'])
    expect(await box.ok(words)).toContain('Fifteen minutes.');
  expect((await call('show_issue', { issue_id: issue })).feedback).toMatchObject([
    { resolved: true, replies: [{ agent: 'test' }] },
  ]);
  await box.ok('feedback dismiss', await add('-c', 'Other'));
  expect([(await list('--status', 'resolved')).length, (await list('--status', 'dismissed')).length]).toEqual([1, 2]);
});

describe('a suggestion', () => {
  test('for a range is shown as a diff, and applied where its lines are today', async () => {
    const { box, spec, add } = await workspace();
    const id = await add('--line', '5-6', '--replace', '  - Rotate and hash');
    box.edit(spec, replacing('## Tokens', 'Intro\n\n## Tokens'));
    expect(await box.ok('feedback list')).toMatch(
      /- │ +- Rotate on use\n.*- Store them hashed\n.*\+ │ +- Rotate and hash/,
    );
    expect(await box.json('feedback apply', id)).toMatchObject({ resolved: true, feedback_type: 'suggestion' });
    expect((await box.show(spec)).content).toContain('a while\n  - Rotate and hash\n\n## Limits');
  });

  test('is refused, with nothing changed, when any of its lines was reworded', async () => {
    const { box, spec, add } = await workspace();
    const id = await add('--line', '5-6', '--replace', '');
    box.edit(spec, replacing('hashed', 'salted'));
    await box.ok('sync');
    expect([(await box.commit().error('feedback apply', id)).code, box.dirty()]).toEqual(['changed_meanwhile', '']);
  });

  test('keeps the indent of its line, and when typed replaces only its quote', async () => {
    const { box, spec, add, list } = await workspace();
    box.edit(spec, typed(['  - {quote: a while, replace: an hour}']));
    await add('--text', 'Rotate', '--replace', '- Never rotate');
    for (const { id } of await list()) await box.ok('feedback apply', id);
    expect((await box.show(spec)).content).toContain('- Tokens last an hour\n  - Never rotate\n');
  });
});

test('the queue puts unanswered requests first, and filters by answer, author and time', async () => {
  const { box, spec, add, list } = await workspace();
  await box.ok('comment', spec, 'Remark', '-a', 'dana');
  const answered = await add('--line', 4, '--type', 'request', '-c', 'Answered');
  box.commit().git('tag before');
  await add('--line', 9, '--type', 'request', '-c', 'Waiting');
  await box.ok('feedback reply', answered, 'Yes', '-a', 'dana');
  const texts = async (...flags) => (await list(...flags)).map(({ content }) => content).join();
  expect(await box.ok('feedback list')).toMatch(/Waiting\n.*Remark.*Answered/s);
  expect([
    await texts('--unanswered'),
    await texts('--author', 'Dana'),
    await texts('--since', 'before'),
    await texts('--since', '2999-01-01'),
  ]).toEqual(['Remark,Waiting', 'Remark,Answered', 'Answered,Waiting', '']);
  await box.ok('feedback reply', answered, 'But why?', '-a', 'bot');
  expect(await texts('--unanswered', '--type', 'request')).toBe('Answered,Waiting');
});

test.runIf(hasTmux())('a review on a terminal replies, applies, makes an issue and skips', async () => {
  const { box, spec, issue, add, list } = await workspace();
  await add('--line', 9, '--type', 'request', '-c', 'Per user?');
  await add('--line', 4, '--replace', '- Tokens last an hour');
  await add('--line', 5, '-c', 'Log rotations');
  await add('--line', 6, '-c', 'Later');
  const terminal = inTerminal(box, 'feedback review');
  const steps = [
    ['┃ - Ten logins', 'r'],
    ['Your reply:', 'Yes', 'Enter'],
    ['+ │ - Tokens last an hour', 'a'],
    ['3 of 4', 'i'],
    ['issue: Log rotations', 'Enter'],
    ['4 of 4', 's'],
  ];
  for (const [text, ...keys] of steps) await terminal.shows(text).then(() => terminal.press(...keys));
  await terminal.shows('1 answered, 1 applied, 1 made an issue, 1 left.');
  expect([(await box.show(spec)).content, await list()]).toMatchObject([
    expect.stringContaining('an hour'),
    [{ content: 'Later' }, { replies: [{ content: 'Yes' }] }],
  ]);
  expect(await box.json('list --grep rotations')).toMatchObject([
    { relationships: expect.arrayContaining([expect.objectContaining({ type: 'discovered-from', to: issue })]) },
  ]);
});
