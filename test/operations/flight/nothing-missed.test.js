import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, replacing, setField } from '../../support/sandbox.js';
import { ask, planned, threads } from '../../support/team.js';
import { startWorktree } from '../../support/work.js';

const onBranch = async (box, name, work, back = 'main') => {
  box.commit().git('switch -qc', name);
  const result = await work();
  box.commit().git('switch -q', back);
  return result;
};
const notesOf = async (box, id) => ((await box.show(id)).notes_elsewhere ?? []).map(({ text }) => text);

test.each(['came from an issue here', 'stands alone'])(
  'a question on a new issue that %s is shown, and answered',
  async (how) => {
    const { box, ids } = await planned();
    const from = how === 'stands alone' ? [] : ['--discovered-from', ids[0]];
    const tree = await startWorktree(box, ids[0]);
    const filed = await tree.issue('Found', '-d', 'It needs a port.', ...from);
    const { id } = await tree.json('feedback add', filed, '--text', 'a port', '--type', 'request', '-c', 'Which port?');
    expect(await box.json('feedback list --target', filed)).toMatchObject([{ id, location: { line: 1 } }]);
    expect(await box.ok('show', filed)).toContain('Which port?');
    await box.ok('feedback reply', id, 'Use 8080.');
    expect(await threads(tree)).toEqual(['Which port? > Use 8080.']);
    await box.commit().ok('worktree merge', ids[0]);
    expect(await threads(box)).toEqual(['Which port? > Use 8080.']);
  },
);

test('a thread that an answer closed is seen to be reopened on a branch', async () => {
  const { box, spec, ids } = await planned();
  const question = await onBranch(box, 'asks', () => ask(box, spec, ids[0]));
  await box.ok('feedback resolve', question);
  box.commit().git('merge -q --no-edit asks');
  await onBranch(box, 'again', () => box.ok('feedback reopen', question));
  expect(await threads(box)).toEqual(['Which port?']);
});

describe('a note', () => {
  test('is whole when it repeats lines and paragraphs of the body', async () => {
    const box = await Sandbox.init();
    const code = '```\nnpm test\n\nnpm run lint\n```';
    const id = await box.issue('A', '-d', `It fails:\n\n${code}`);
    await onBranch(box, 'feat', () => box.ok('issue update', id, '--append', `Still.\n\nIt fails:\n\n${code}`));
    expect(await notesOf(box, id)).toEqual(['Still.', 'It fails:', code]);
  });

  test('stays in flight when a merge puts another after it, and never comes back once it has arrived', async () => {
    const box = await Sandbox.init();
    const id = await box.issue('A', '-d', 'Body.');
    await box.diverge(
      () => box.ok('issue update', id, '--append', 'Main says this.'),
      () => box.ok('issue update', id, '--append', 'A wrong guess.'),
    );
    box.git('switch -q theirs');
    box.git('merge -q --no-edit main');
    box.git('switch -q main');
    expect(await notesOf(box, id)).toEqual(['A wrong guess.']);
    box.git('merge -q --squash theirs');
    box.commit().edit(id, replacing(/A wrong guess\.\n*/, ''));
    expect(await notesOf(box.commit(), id)).toEqual([]);
  });
});

test('removing a worktree brings home a dismissal with its reason, and an edit', async () => {
  const { box, spec, ids } = await planned();
  const [first, second] = [await ask(box, spec, ids[1], 'Why?'), await ask(box, spec, ids[1], 'Whcih?')];
  const tree = await startWorktree(box.commit(), ids[0]);
  await tree.ok('feedback dismiss', first, '--comment', 'Legal forbids it');
  tree.edit(ids[1], replacing('Whcih?', 'Which?'));
  await box.ok('worktree remove', ids[0]);
  expect(await box.json('feedback show', first)).toMatchObject({
    dismissed: true,
    dismiss_comment: 'Legal forbids it',
  });
  expect((await box.json('feedback show', second)).content).toBe('Which?');
});

describe('another worktree', () => {
  test('shows a hand edit of unfinished work at once, and of finished work after its next command', async () => {
    const { box, ids } = await planned();
    await box.ok('close', ids[1]);
    const side = box.commit().worktree('side');
    await side.ready();
    await expect.poll(() => notesOf(box, ids[0])).toEqual([]);
    side.edit(ids[0], setField('status', 'in_progress'));
    expect(await box.ready()).toEqual([]);
    side.edit(ids[1], (text) => `${text}\nAn afterthought.\n`);
    await side.ready();
    expect(await notesOf(box, ids[1])).toEqual(['An afterthought.']);
  });

  test('is not written to by worktree list or diff', async () => {
    const { box, ids } = await planned();
    const tree = await startWorktree(box, ids[0]);
    tree.dropCache();
    tree.edit(ids[0], setField('status', 'needs_review'));
    const files = () =>
      fs.readdirSync(tree.path('.'), { recursive: true }).map((name) => [name, fs.statSync(tree.path(name)).mtimeMs]);
    const before = files();
    expect(await box.json('worktree list')).toMatchObject([{ status: 'needs_review' }]);
    await box.ok('worktree diff', ids[0]);
    expect(files()).toEqual(before);
  });
});

test.each([
  ['tracked', () => planned().then(({ box, ids }) => [box, ...ids])],
  ['ignored', () => [Sandbox.legacy([legacyIssue('i-aaaa'), legacyIssue('i-bbbb')]), 'i-aaaa', 'i-bbbb']],
])('a release branch sees each change once, under the branch that made it (%s markdown)', async (_, make) => {
  const [box, first, second] = await make();
  box.git('branch release');
  await box.ok('issue update', first, '--append', 'Old wrods.');
  await box.ok('close', second);
  await onBranch(box, 'feat', () => box.ok('issue update', first, '--append', 'From feat.'));
  box.edit(first, replacing('wrods', 'words'));
  await box.ok('sync');
  box.commit().git('switch -q release');
  expect((await box.show(second)).elsewhere).toMatchObject([{ where: 'main', status: 'closed' }]);
  expect((await box.show(first)).notes_elsewhere.map(({ where, text }) => `${where}: ${text}`)).toEqual([
    'main: Old words.',
    'feat: Old wrods.',
    'feat: From feat.',
  ]);
});
