import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startEditor } from '../support/lsp.js';
import { BIN, Sandbox, replacing, setField } from '../support/sandbox.js';

async function editing(options) {
  const box = await Sandbox.init();
  const spec = await box.spec('Sign-in', '-d', '# Auth\n\nTokens last a while.\n\n- [ ] Rotate on use');
  const issue = await box.issue('Exchange the code', '-d', `日本語 🙂 See [[${spec}]].`);
  const editor = await startEditor(BIN, options);
  onTestFinished(editor.quit);
  const fileOf = (id, at = box) => path.join(at.dir, '.sudocode', at.fileOf(id));
  const open = (id, change = String, at = box) =>
    editor.open(fileOf(id, at), change(fs.readFileSync(fileOf(id, at), 'utf8')));
  return { box, spec, issue, editor, open, fileOf };
}

const underlined = (buffer) =>
  expect.poll(() => buffer.diagnostics?.map(({ range, code }) => `${code} ${buffer.under(range)}`));

test.each([
  ['LF', String],
  ['CRLF and a BOM', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
])('with %s, every fault is underlined exactly, and half-typed YAML loses no feature', async (_, saved) => {
  const { spec, issue, open } = await editing();
  const typed = (text) => `${setField('priority', 'urgnet\ntags: [a, "b\nblocks: [i-gone12]')(text)}🙂 [[i-nosuch]]\n`;
  const buffer = open(issue, (text) => saved(typed(text)));
  await underlined(buffer).toEqual(
    expect.arrayContaining(['unreadable urgnet', 'broken_link i-gone12', 'broken_mention i-nosuch']),
  );
  expect((await buffer.ask('hover', 'See [[s')).contents.value).toContain('Sign-in');
  const [hint] = await buffer.ask('inlayHint');
  expect(hint).toMatchObject({ position: buffer.after(`${spec}]]`), label: 'Sign-in (draft)' });
  await buffer.act('urgnet', 'Change to 0');
  expect(buffer.text).toContain('priority: 0');
});

test('a cycle shows before it is saved, and goes when the saved link that closed it is deleted in the buffer', async () => {
  const { box, issue, open } = await editing();
  const other = await box.issue('Other');
  await box.ok('link', other, issue, '--type', 'depends-on');
  box.edit(issue, setField('priority', `2\ndepends_on: [${other}]`));
  const buffer = open(issue);
  await underlined(buffer).toEqual([`cycle ${other}`]);
  buffer.type(replacing('depends_on', 'blocks'));
  await underlined(buffer).toEqual([]);
});

test('completion finds ids by their title, and knows keys, values and link types', async () => {
  const { box, spec, issue, open } = await editing();
  await box.issue('Tagged', '--tags', 'back: end');
  const buffer = open(
    issue,
    (text) => `${setField('priority', '2\nimplements: [sign\ntags: \nass')(text)}[[sign in\n[[${spec}]]{ `,
  );
  const offered = async (needle) =>
    (await buffer.ask('completion', needle)).items.map(({ textEdit }) => textEdit.newText);
  expect(await offered('[[sign in')).toEqual([`${spec}]]`]);
  expect(await offered('implements: [sign')).toEqual([spec]);
  expect(await offered('tags: ')).toEqual(['"back: end"']);
  expect(await offered('\nass')).toContain('assignee: ');
  expect(await offered('{ ')).toContain('implements');
});

test('a suggestion is applied to the unsaved buffer, and only the closed file is written', async () => {
  const { box, spec, issue, open } = await editing();
  await box.ok(
    'feedback add',
    spec,
    issue,
    '--line',
    '3',
    '--content',
    'Say how long',
    '--replace',
    'Tokens last an hour.',
  );
  const before = box.read(box.fileOf(spec));
  const buffer = open(spec, replacing('# Auth', '# Auth\n\nUnsaved.'));
  await underlined(buffer).toEqual(['suggestion Tokens last a while.']);
  await buffer.act('a while', 'Apply');
  expect(buffer.text).toContain('Unsaved.\n\nTokens last an hour.');
  expect(box.read(box.fileOf(spec))).toBe(before);
  expect(await box.json('feedback list --status resolved')).toEqual([expect.objectContaining({ resolved: true })]);
});

test('comments, claims and closing change the buffer; a refusal is told', async () => {
  const { box, issue, editor, open } = await editing({ threads: true });
  const [buffer, before] = [open(issue), box.read(box.fileOf(issue))];
  const run = (name, more) =>
    editor.connection.sendRequest('workspace/executeCommand', {
      command: `sudocode.${name}`,
      arguments: [{ uri: buffer.uri, ...more }],
    });
  await run('comment', { line: buffer.after('See').line, text: 'Why?' });
  await expect.poll(() => buffer.threads).toHaveLength(1);
  await run('reply', { id: buffer.threads[0].id, text: 'Because.' });
  await buffer.act('🙂 See', 'Comment on');
  buffer.type(replacing('content: \n', 'content: Typed\n'));
  await expect
    .poll(() => buffer.threads.map(({ comments }) => comments.map(({ text }) => text)).sort())
    .toEqual([['Typed'], ['Why?', 'Because.']]);
  await buffer.act('See', 'Claim');
  expect(buffer.text).toContain('status: in_progress');
  await buffer.act('See', 'Close');
  expect(buffer.text).toMatch(/status: closed[^]*closed_at:/);
  expect([await run('claim'), editor.messages]).toEqual([false, [expect.stringContaining('is closed')]]);
  expect(box.read(box.fileOf(issue))).toBe(before);
});

test('a checkbox becomes an issue of its spec, which the lens counts and breakdown does not repeat', async () => {
  const { box, spec, open } = await editing();
  const buffer = open(spec);
  await buffer.act('Rotate', 'Make an issue from this checkbox');
  await expect
    .poll(async () => (await buffer.ask('codeLens'))[0].command.title)
    .toBe('0 of 1 issue done · 0 of 1 box ticked');
  expect((await box.json('spec breakdown', spec)).created).toBe(0);
});

test('it sees a saved edit and a new note without writing a file, and the next command still syncs them', async () => {
  const { box, spec, issue, editor, open } = await editing();
  const buffer = open(issue);
  await underlined(buffer).toEqual([]);
  const lines = box.read('specs.jsonl');
  box.write('specs/note.md', '# A note\n');
  box.edit(spec, setField('title', 'Saved'));
  await expect.poll(async () => (await buffer.ask('documentLink'))[0].tooltip).toBe('Saved');
  expect(await editor.connection.sendRequest('workspace/symbol', { query: 'note' })).toHaveLength(1);
  expect([box.read('specs/note.md'), box.read('specs.jsonl')]).toEqual(['# A note\n', lines]);
  await box.ready();
  expect(
    box
      .records('specs')
      .map(({ title }) => title)
      .sort(),
  ).toEqual(['A note', 'Saved']);
});

test('one server keeps two worktrees apart, is silent elsewhere, and ends with its client', async () => {
  const { box, spec, issue, editor, open } = await editing();
  const other = box.commit().worktree('side');
  await other.ok('spec update', spec, '--title', 'Renamed');
  const titles = [box, other].map(async (at) => (await open(issue, String, at).ask('documentLink'))[0].tooltip);
  expect(await Promise.all(titles)).toEqual(['Sign-in', 'Renamed']);
  expect(await editor.connection.sendRequest('workspace/symbol', { query: 'renamed' })).toHaveLength(1);
  const readme = editor.open(path.join(box.dir, 'README.md'), `[[${spec}]] [[i-nosuch]]`);
  expect([await readme.ask('hover', '[[s'), readme.diagnostics]).toEqual([null, undefined]);
  editor.child.stdin.end();
  await once(editor.child, 'exit');
});

test("a question that is asked in another worktree appears, and is answered in this one's buffer", async () => {
  const { box, spec, issue, editor, open } = await editing();
  const buffer = open(spec);
  await underlined(buffer).toEqual([]);
  const tree = box.commit().worktree('agent');
  const { id } = await tree.json(
    'feedback add',
    spec,
    issue,
    '--text',
    'a while',
    '--type',
    'request',
    '-c',
    'How long?',
  );
  await underlined(buffer).toEqual(['request Tokens last a while.']);
  await editor.connection.sendRequest('workspace/executeCommand', {
    command: 'sudocode.reply',
    arguments: [{ uri: buffer.uri, id, text: 'An hour.' }],
  });
  await expect
    .poll(() => buffer.diagnostics.map(({ message }) => message))
    .toEqual([expect.stringMatching(/on agent: How long\?\n↳ .*An hour/)]);
  expect(buffer.text).toContain(`in_reply_to: ${id}`);
});

test.each(['Accept', 'File a follow-up'])(
  'a requirement that is reworded in the buffer is marked, until "%s"',
  async (action) => {
    const { box, spec, issue, open } = await editing();
    await box.ok('link', issue, spec, '-t', 'implements');
    await box.ok('close', issue);
    box.commit();
    const buffer = open(spec, replacing('a while', 'an hour'));
    await underlined(buffer).toEqual(['changed_requirement # Auth']);
    expect(await buffer.act('# Auth', action)).toBe(true);
    await underlined(buffer).toEqual([]);
  },
);

test("a lens names a requirement's tests", async () => {
  const { box, spec, open } = await editing();
  await box.ok('spec update', spec, '-d', '- FR-1: Tokens expire.');
  box.write('../test/tokens.js', "test('FR-1 expires');\n");
  box.commit();
  const lenses = await open(spec).ask('codeLens');
  expect(lenses.at(-1).command.title).toBe('Tests: test/tokens.js:1');
});
