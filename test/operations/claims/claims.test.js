import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Sandbox, tempFolder } from '../../support/sandbox.js';
import { planned } from '../../support/team.js';

async function withWorktree() {
  const main = await Sandbox.init();
  const ids = [await main.issue('A', '-p', 0), await main.issue('B')];
  return [main, main.commit().worktree('side'), ...ids];
}

test('a claim holds across worktrees, and writes to its own only', async () => {
  const [main, side, a, b] = await withWorktree();
  expect(await side.json('claim --agent bot')).toMatchObject({ id: a, status: 'in_progress', assignee: 'bot' });
  expect([await main.ready(), main.dirty()]).toEqual([[b], '']);
  expect(await main.ok('status')).toContain('in_progress on side');
  for (const command of [`claim ${a}`, `issue update ${a} -s in_progress`])
    expect(await main.error(command)).toMatchObject({ exit: 1, message: `${a} is taken by bot in ${side.dir}.` });
  await side.ok('release', a);
  expect(await main.ready()).toEqual([a, b]);
});

test('a claim lasts until the closed issue arrives, or its worktree goes', async () => {
  const [main, side, a, b] = await withWorktree();
  await side.ok('issue update', a, '-s', 'in_progress');
  await side.ok('issue close', a);
  side.commit();
  await side.ok('claim', b);
  expect(await main.ready()).toEqual([]);
  main.git('merge -q side');
  expect((await main.json('status')).claims).toMatchObject([{ id: b }]);
  fs.rmSync(side.dir, { recursive: true });
  expect(await main.ready()).toEqual([b]);
});

test('processes that claim at once get different issues', async () => {
  const [main, side] = await withWorktree();
  const results = await Promise.all([main, side, main, side, main].map((box) => box.start('claim --json').done));
  const taken = results.filter(({ code }) => !code).map(({ out }) => JSON.parse(out).title);
  expect(taken.sort()).toEqual(['A', 'B']);
});

test('outside git it works within the workspace, and passes over a parent with open children', async () => {
  const box = new Sandbox();
  await box.ok('init');
  const child = await box.issue('Child', '--parent', await box.issue('Epic', '-p', 0));
  expect((await box.json('claim')).id).toBe(child);
  expect(await box.error('claim')).toMatchObject({ exit: 1, code: 'nothing_ready' });
});

test('it works in worktrees of a bare repository, in a subfolder with spaces and accents', async () => {
  const origin = Sandbox.repo();
  const inside = (dir) => new Sandbox(path.join(dir, 'my äpp'));
  fs.mkdirSync(inside(origin.dir).dir);
  await inside(origin.dir).ok('init');
  const id = await inside(origin.dir).issue('A');
  const bare = new Sandbox(tempFolder());
  bare.git('clone -q --bare', origin.commit().dir, '.');
  const [one, two] = ['öne', 'two'].map((name) => inside(bare.worktree(name).dir));
  await one.ok('claim', id);
  expect((await two.error('claim', id)).code).toBe('claimed');
});

test('every count of work in progress agrees, and its age is from its start', async () => {
  const { box, spec, ids } = await planned();
  const day = (n) => ({ now: () => new Date(Date.now() + n * 24 * 3600 * 1000) });
  box.git('switch -qc feat');
  await box.with(day(3)).ok('claim', ids[0]);
  box.commit().git('switch -q main');
  const later = box.with(day(5));
  expect({
    short: await later.ok('status --short'),
    progress: (await later.json('spec progress', spec)).issues.in_progress,
    flow: (await later.json('stats --flow')).in_progress.map(({ age_days }) => Math.round(age_days)),
    prime: (await later.json('prime')).in_progress.total,
  }).toEqual({ short: '1 ready · 1 active\n', progress: 1, flow: [2], prime: 1 });
});

test("setting in_progress respects a branch's claim", async () => {
  const { box, ids } = await planned();
  await box.diverge(
    () => {},
    () => box.ok('claim', ids[0]),
  );
  expect((await box.error('issue update', ids[0], '-s', 'in_progress')).message).toContain('on theirs');
});

test("a release hides an abandoned branch's claim, and no later one by the same agent", async () => {
  const { box, ids } = await planned();
  const claimOn = async (branch) => {
    box.git('switch -qc', branch);
    await box.ok('claim', ids[0], '-a', 'claude');
    box.commit().git('switch -q main');
  };
  await claimOn('old');
  await box.ok('release', ids[0]);
  expect(await box.ready()).toContain(ids[0]);
  await claimOn('new');
  expect((await box.show(ids[0])).elsewhere).toMatchObject([{ where: 'new' }]);
});

test('after a takeover, the worktree that lost it ends only its own claim', async () => {
  const [main, side, a] = await withWorktree();
  await side.ok('claim', a);
  await main.ok('claim --force', a, '-a', 'bo');
  await side.ok('release', a);
  expect((await side.error('claim', a)).message).toBe(`${a} is taken by bo in ${main.dir}.`);
});

test('after a takeover, lists and counts in the worktree that lost it go by the new holder', async () => {
  const [main, side, a] = await withWorktree();
  await side.ok('claim', a, '-a', 'ana');
  await main.ok('claim --force', a, '-a', 'bo');
  const heldBy = async (name) => (await side.json('issue list --assignee', name)).map(({ id }) => id);
  expect({ ana: await heldBy('ana'), bo: await heldBy('BO') }).toEqual({ ana: [], bo: [a] });
  for (const command of ['issue list', `show ${a}`, 'plan', 'status -v']) {
    const text = await side.ok(command);
    expect(text, command).toContain('@bo');
    expect(text, command).not.toContain('@ana');
  }
});

test('a status inside a code block is no reopening', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('A', '-d', '```\nstatus: closed\n```');
  box.commit().edit(id, (text) => text.replace('```\nstatus: closed', '```\nstatus: open'));
  expect((await box.commit().json('stats --flow')).reopened).toMatchObject({ count: 0, total: 0 });
});

test.each(['issue delete --hard', 'issue update --archived true', 'close'])(
  'after `%s` on a fetched main, the issue is neither handed out nor counted as under way',
  async (command) => {
    const { box, ids } = await planned();
    const clone = box.clone();
    await box.ok(command, ids[0]);
    box.commit();
    clone.git('fetch -q');
    expect({ ready: await clone.ready(), active: (await clone.json('status')).issues.active }).toEqual({
      ready: [ids[1]],
      active: 0,
    });
    expect((await clone.error('claim', ids[0])).hint).toContain('Pull or merge origin/main');
  },
);
