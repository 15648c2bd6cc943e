import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, replacing, setField } from '../../support/sandbox.js';
import { ask, planned } from '../../support/team.js';
import { addFields, addScript, startWorktree, writeCode } from '../../support/work.js';

describe('the outcome', () => {
  test.each([
    [['close -r', 'Cancelled-order mails now go out'], undefined],
    [['close -r', "Won't do more than three retries"], undefined],
    [['close -r', "Won't do: too costly"], 'wont_do'],
    [['close --wont-do'], 'wont_do'],
    [['update -s wontfix'], 'wont_do'],
  ])('of %j is %s, and a later remark leaves it', async (words, outcome) => {
    const box = await Sandbox.init();
    const id = await box.issue('A');
    await box.ok(...words, id);
    await box.ok('close', id, '-r', 'See the thread');
    expect((await box.commit().clone().show(id)).closed_as).toBe(outcome);
  });

  test('is read from the reason only in a file without the field', async () => {
    const closed = (id, close_reason) => legacyIssue(id, { status: 'closed', close_reason });
    const box = Sandbox.legacy([
      closed('i-aaaa', "Won't do"),
      closed('i-bbbb', 'Duplicate of i-aaaa: same'),
      closed('i-cccc', 'Cancelled. Twice.'),
    ]);
    const issues = await box.json('issue list --sort title --fields closed_as');
    expect(issues.map(({ closed_as }) => closed_as)).toEqual(['wont_do', 'duplicate', null]);
  });

  test('goes with a reopening, and yields to a status that is typed by hand', async () => {
    const box = await Sandbox.init();
    const id = await box.issue('A');
    for (const command of ['close --wont-do', 'reopen', 'close']) await box.ok(command, id);
    expect(await box.show(id)).not.toHaveProperty('closed_as');
    box.edit(id, setField('status', 'wontfix'));
    expect((await box.show(id)).closed_as).toBe('wont_do');
  });
});

test('closing warns of blockers, children, checks and criteria, but not of what closes with it', async () => {
  const box = await Sandbox.init();
  const blocker = await box.issue('First');
  const id = await box.issue('A', '--depends-on', blocker, '-d', '## Acceptance criteria\n\n- [ ] It works');
  const child = await box.issue('Part', '--parent', id);
  addFields(box, id, 'checks: ["true"]');
  const [{ warnings }] = await box.json('close', id);
  expect(warnings).toEqual([blocker, child, 'no pass', '1 unticked'].map((text) => expect.stringContaining(text)));
  expect((await box.json('close', child, blocker)).flatMap((each) => each.warnings)).toEqual([]);
});

test('under require.verified, only a pass on this code closes an issue or merges its worktree', async () => {
  const box = await Sandbox.init();
  await box.ok('config set require.verified true');
  const [id, dropped] = [await box.issue('A'), await box.issue('B')];
  for (const each of [id, dropped]) addFields(box, each, 'checks: ["grep -q good code"]');
  expect((await box.error('issue update', id, '-s', 'closed')).hint).toContain(`close ${id} --verify`);
  await box.ok('close --wont-do', dropped);
  const tree = await startWorktree(box.commit(), id);
  writeCode(tree, 'code', 'good');
  await box.ok('verify', id);
  writeCode(tree, 'code', 'good, and changed');
  expect((await box.error('worktree merge', id)).code).toBe('not_verified');
  await box.ok('verify', id);
  expect((await box.json('worktree merge', id)).warnings).toEqual([]);
});

test('a merge says that the last run failed, and keeps no earlier pass', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('A');
  addFields(box, id, 'checks: ["grep -q good code"]');
  for (const word of ['good', 'bad']) await addScript(box, `agents.${word}`, `echo ${word} > code`);
  await box.commit().ok('run', id, '--agent', 'good');
  await box.run('run', id, '--agent', 'bad', '--again');
  expect((await box.run('worktree merge', id)).err).toContain(`The last attempt at ${id} ended as failed: The check`);
  expect(await box.show(id)).not.toHaveProperty('verified');
});

test("an approval is recorded with its text, warns of what is open, and frees a draft's issues", async () => {
  const { box, spec, ids } = await planned();
  await box.ok('spec update', spec, '-s', 'draft', '--append', 'Retries: TBD');
  await ask(box, spec, ids[0]);
  expect(await box.ok('ready')).toContain('[draft spec] Listen');
  await box.ok('config set require.approved true');
  expect(await box.ready()).toEqual([]);
  expect(await box.json('spec approve', spec)).toMatchObject([
    {
      unblocked: expect.arrayContaining(ids),
      warnings: [expect.stringContaining('1 unanswered'), expect.stringContaining('TBD')],
    },
  ]);
  expect(await box.ok('show', spec)).not.toContain('has changed since');
  box.edit(spec, replacing('TBD', '3'));
  expect(await box.ok('show', spec)).toMatch(/approved +by .*the text has changed since/);
});

test('a box counts as done once its issue is, and deleting a blocker frees its waiter', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec('S', '-d', '- [ ] One\n- [ ] Two');
  const { issues } = await box.json('spec breakdown', spec);
  await box.ok('close', issues[0].id);
  expect((await box.json('spec progress'))[0].checklist).toMatchObject({ done: 1, total: 2 });
  const waiter = await box.issue('Waits', '--depends-on', issues[1].id, '-s', 'blocked');
  await box.ok('delete --hard', issues[1].id);
  expect(await box.ready()).toEqual([waiter]);
});
