import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import { expect, test } from 'vitest';
import { stdioClient } from '../../support/mcp.js';
import { BIN, Sandbox, setField } from '../../support/sandbox.js';
import { publish, sharing } from '../../support/team.js';
import { addScript, startWorktree } from '../../support/work.js';

const claimsOn = (remote) =>
  remote.git('for-each-ref --format=%(refname:lstrip=3) refs/sudocode').split('\n').filter(Boolean);

test('of four machines that race for two issues, two get one each', async () => {
  const { clones, ids } = await sharing(4);
  const results = await Promise.all(clones.map((clone) => clone.start('--json claim').done));
  const won = results.filter(({ code }) => code === 0).map(({ out }) => JSON.parse(out).id);
  expect(won.sort()).toEqual(ids.toSorted());
  expect(clones.filter((clone) => clone.dirty()).length).toBe(2);
});

test("a run passes over an issue that another machine takes meanwhile, and names that machine's owner", async () => {
  const {
    clones: [one, other],
    spec,
  } = await sharing(2);
  other.git('config user.name Bo');
  await addScript(one, 'agents.bot', `echo done > code; node ${BIN} -C ${other.dir} claim -a theirs`);
  const { issues } = await one.json('run', spec, '--agent', 'bot');
  expect(issues.map(({ outcome, reason }) => `${outcome} ${reason}`).sort()).toEqual([
    'needs_review null',
    expect.stringMatching(/^waiting .* is in_progress on Bo's .*\(theirs/),
  ]);
});

test('the loser is told who has it, and can have it after a release, a removal or by force', async () => {
  const {
    clones: [one, other],
    ids: [id],
  } = await sharing(2);
  await one.ok('claim', id, '-a', 'ana');
  expect((await other.error('claim', id)).message).toContain('ana');
  expect([await other.ok('status'), await other.ready()]).toEqual([
    expect.stringMatching(/(just now|ago) +@ana/),
    expect.not.arrayContaining([id]),
  ]);
  await one.ok('release', id);
  await startWorktree(other, id);
  await other.ok('worktree remove', id);
  await one.ok('claim', id);
  await other.ok('claim --force', id, '-a', 'bo');
  await one.ok('issue update', id, '-s', 'open');
  expect((await one.error('claim', id)).message).toContain('bo');
});

test("anyone ends a claim once its closing is on the remote's default branch", async () => {
  const {
    remote,
    clones: [one, other],
    ids,
  } = await sharing(2);
  await one.ok('claim', ids[0]);
  await one.ok('close', ids[0]);
  publish(one);
  other.git('fetch -q');
  await other.ok('claim');
  expect(claimsOn(remote)).toEqual([ids[1]]);
});

test.each([
  ['is gone', (remote) => fs.rmSync(`${remote.dir}/objects`, { recursive: true }), /cannot be reached/],
  [
    'refuses the refs',
    (remote) =>
      fs.writeFileSync(`${remote.dir}/hooks/pre-receive`, '#!/bin/sh\necho Only branches; exit 1', { mode: 0o755 }),
    /refused.*Only branches/,
  ],
])('with a remote that %s, claim fails and points to --here', async (_, spoil, message) => {
  const {
    remote,
    clones: [box],
    ids: [id],
  } = await sharing(1);
  spoil(remote);
  expect(await box.error('claim', id)).toMatchObject({
    message: expect.stringMatching(message),
    hint: expect.stringContaining('--here'),
  });
  expect([box.dirty(), await box.ready()]).toEqual(['', expect.arrayContaining([id])]);
  await box.ok('claim --here', id);
});

test('the setting names a remote, and never a URL', async () => {
  const {
    remote,
    clones: [box],
  } = await sharing(1);
  await box.ok('config set claims.remote', remote.dir);
  expect([(await box.error('claim')).code, claimsOn(remote)]).toEqual(['bad_config', []]);
});

const granted = async (box, ...args) => (await box.run(...args)).code === 0;

test('finished work is not handed to a machine that has not fetched, even once its claim is gone', async () => {
  const { remote, clones, ids } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim', ids[0]);
  await one.ok('close', ids[0]);
  publish(one);
  await one.ok('claim', ids[1]);
  await one.ok('release', ids[1]);
  expect(claimsOn(remote)).toEqual([]);
  const tracked = other.git('rev-parse origin/main');
  expect((await other.error('claim', ids[0])).message).toContain('closed on origin/main');
  expect((await other.json('claim')).id).toBe(ids[1]);
  expect(other.git('rev-parse origin/main')).toBe(tracked);
});

test('setting in_progress takes a shared claim, and respects one', async () => {
  const { clones, ids } = await sharing(2);
  const [one, other] = clones;
  expect(await one.json('issue update', ids[0], '-s', 'in_progress')).toHaveProperty('started_at');
  expect((await other.error('issue update', ids[0], '-s', 'in_progress')).code).toBe('claimed');
  expect({ dirty: other.dirty(), free: await granted(one, 'claim', ids[1]) }).toEqual({ dirty: '', free: true });
});

test('a claim that was blocked goes on with its start, and one that was reopened is new', async () => {
  const { clones, ids } = await sharing(1);
  const set = async (status) => (await clones[0].json('issue update', ids[0], '-s', status)).started_at;
  const start = await set('in_progress');
  expect([await set('blocked'), await set('in_progress'), await set('closed')]).toEqual([start, start, start]);
  expect((await set('in_progress')) > start).toBe(true);
  expect(await set('open')).toBeUndefined();
});

test.each([
  ['closed and reopened', ['closed', 'open']],
  ['set back to open', ['open']],
])('a claim ends when its issue was %s by hand on the default branch', async (_, statuses) => {
  const { clones, ids } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim', ids[0]);
  for (const status of statuses) {
    one.edit(ids[0], setField('status', status));
    publish(one);
  }
  other.git('pull -q');
  expect(await granted(other, 'claim', ids[0])).toBe(true);
});

test('a closing does not end a claim that began after it, whatever the clocks say', async () => {
  const { clones, ids } = await sharing(3);
  const [fast, slow, third] = clones;
  await fast.with({ now: () => new Date(Date.now() + 3_600_000) }).ok('close', ids[0]);
  publish(fast);
  await fast.ok('reopen', ids[0]);
  publish(fast);
  for (const clone of [slow, third]) clone.git('pull -q');
  await slow.ok('claim', ids[0]);
  expect(await granted(third, 'claim', ids[0])).toBe(false);
});

test('after a takeover, the first holder gives back only its own claim, in the file and in a merge', async () => {
  const { clones, ids } = await sharing(3);
  const [ana, bo, cy] = clones;
  await ana.ok('claim', ids[0], '-a', 'ana');
  publish(ana);
  bo.git('pull -q');
  const { started_at } = await bo.json('claim --force', ids[0], '-a', 'bo');
  expect(await ana.ok('release', ids[0])).toMatch(/still in_progress .*\(bo/);
  publish(ana);
  expect(await granted(cy, 'claim', ids[0])).toBe(false);
  bo.commit().git('pull -q --no-rebase --no-edit');
  expect(await bo.show(ids[0])).toMatchObject({ status: 'in_progress', assignee: 'bo', started_at });
});

test('a release with the remote out of reach is done, and the remote hears of it later', async () => {
  const { remote, clones, ids } = await sharing(1);
  const [box] = clones;
  await box.ok('claim', ids[0]);
  box.git('remote set-url origin', `${remote.dir}/gone`);
  expect(await box.run('release', ids[0])).toMatchObject({ code: 0, err: expect.stringContaining('still there') });
  box.git('remote set-url origin', remote.dir);
  await box.ok('claim', ids[1]);
  expect(claimsOn(remote)).toEqual([ids[1]]);
});

test('claims are written where they are read, when a remote pushes to a fork', async () => {
  const { remote, clones, ids } = await sharing(1);
  const fork = new Sandbox();
  fork.git('clone -q --bare', remote.dir, '.');
  clones[0].git('remote set-url --push origin', fork.dir);
  await clones[0].ok('claim', ids[0]);
  expect({ remote: claimsOn(remote), fork: claimsOn(fork) }).toEqual({ remote: [ids[0]], fork: [] });
});

test('a claim of release 1.2 holds, even against a clone with its host and path, until a closing', async () => {
  const { clones, ids } = await sharing(2);
  const [box, other] = clones;
  const clone = createHash('sha1').update(`${os.hostname()} ${box.dir}/.git`).digest('hex').slice(0, 12);
  const subject = JSON.stringify({ id: ids[0], agent: 'ana', where: 'laptop', clone });
  const commit = other.git('commit-tree -m', subject, 'HEAD^{tree}').trim();
  other.git('push -q origin', `${commit}:refs/sudocode/claims/${ids[0]}`);
  expect((await box.error('claim', ids[0])).message).toContain('on laptop (ana');
  for (const command of ['close', 'reopen']) {
    await other.ok(command, ids[0]);
    publish(other);
  }
  box.git('pull -q');
  expect(await granted(box, 'claim', ids[0])).toBe(true);
});

test('while the remote takes its time over a claim, other commands go on, and none takes the same issue', async () => {
  const { remote, clones, ids } = await sharing(1);
  const [box] = clones;
  const hook = '#!/bin/sh\ntouch pushing; while [ ! -e go ]; do sleep 0.1; done';
  fs.writeFileSync(`${remote.dir}/hooks/pre-receive`, hook, { mode: 0o755 });
  const claiming = box.start('claim', ids[0]);
  await expect.poll(() => fs.existsSync(`${remote.dir}/pushing`)).toBe(true);
  await box.ok('issue update', ids[1], '-p', 0);
  expect((await box.error('claim', ids[0])).code).toBe('claimed');
  fs.writeFileSync(`${remote.dir}/go`, '');
  expect((await claiming.done).code).toBe(0);
});

test("MCP's claim can leave out a remote that refuses the refs", async () => {
  const { remote, clones } = await sharing(1);
  fs.writeFileSync(`${remote.dir}/hooks/pre-receive`, '#!/bin/sh\nexit 1', { mode: 0o755 });
  const { call } = await stdioClient(clones[0]);
  expect((await call('claim', {})).error.hint).toContain('here: true');
  expect(await call('claim', { here: true })).toMatchObject({ status: 'in_progress' });
});

test('no release hands out finished work, whether its closing is here or on the default branch', async () => {
  const {
    clones,
    ids: [id],
  } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim', id);
  await one.ok('close', id);
  expect((await one.error('release', id)).code).toBe('not_claimed');
  expect((await other.error('claim', id)).code).toBe('claimed');

  publish(one);
  for (const command of ['release', 'claim']) expect((await other.error(command, id)).hint).toMatch(/over. Pull/);
});

test('an issue that is taken again before the remote has heard of its release stays claimed there', async () => {
  const {
    clones,
    remote,
    ids: [id, next],
  } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim', id);
  fs.renameSync(remote.dir, `${remote.dir}.off`);
  await one.ok('release', id);
  await one.ok('claim --here', id);
  await one.ok('close', id);
  fs.renameSync(`${remote.dir}.off`, remote.dir);
  await one.ok('claim', next);
  expect((await other.error('claim', id)).code).toBe('claimed');
});

test('a release on one branch leaves the takeover that another branch of that checkout made', async () => {
  const {
    clones,
    ids: [id],
  } = await sharing(2);
  const [one, other] = clones;
  one.git('switch -qc first');
  await one.ok('claim -a ana', id);
  one.commit().git('switch -qc second main');
  await one.ok('claim -a bob --force', id);
  one.commit().git('switch -q first');
  await one.ok('release', id);
  expect((await other.error('claim', id)).message).toContain('bob');
});

test('a claim that arrived in the file is respected, and lists name who took it over', async () => {
  const {
    clones,
    ids: [id],
  } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim -a ana', id);
  publish(one);
  other.git('pull -q');
  expect((await other.error('issue update -s in_progress -a bob', id)).code).toBe('claimed');
  await other.ok('claim -a bob --force', id);
  await one.error('claim', id);
  expect(await one.ok('issue list')).toContain('@bob');
});

test.each([
  ['ends', false, []],
  ['lasts while its branch has the work', true, [0]],
])('the shared claim of a worktree that git removed %s', async (_, isCommitted, kept) => {
  const {
    clones: [one],
    remote,
    ids,
  } = await sharing(1);
  const worktree = await startWorktree(one, ids[0]);
  if (isCommitted) worktree.commit();
  one.git('worktree remove --force', worktree.dir);
  await one.ok('claim', ids[1]);
  expect(claimsOn(remote).sort()).toEqual([...kept, 1].map((i) => ids[i]).sort());
});

test("closing a blocker opens a blocked issue in its holder's checkout, and in no other", async () => {
  const {
    clones,
    ids: [id, blocker],
  } = await sharing(2);
  const [one, other] = clones;
  await one.ok('claim', id);
  await one.ok('link', blocker, id, '--type', 'blocks');
  await one.ok('issue update -s blocked', id);
  publish(one);
  other.git('pull -q');
  await other.ok('close', blocker);
  expect((await other.error('claim', id)).code).toBe('claimed');
  await one.ok('close', blocker);
  expect(await one.ready()).toEqual([id]);
});

test('an issue that the default branch has deleted is not handed out before a pull', async () => {
  const { clones, ids } = await sharing(2);
  const [one, other] = clones;
  await one.ok('close', ids[0]);
  await one.ok('issue delete --hard -f', ids[0]);
  publish(one);
  const own = await other.issue('New here');
  other.commit();
  expect((await other.error('claim', ids[0])).message).toContain('deleted on origin/main');
  expect((await other.ready()).sort()).toEqual([ids[1], own].sort());
});

test('to start an issue that is closed here does not take it from whoever has reopened it', async () => {
  const { clones, ids } = await sharing(2);
  const [ana, bo] = clones;
  await ana.ok('close', ids[0]);
  publish(ana);
  bo.git('pull -q');
  await ana.ok('issue update', ids[0], '-s', 'in_progress');
  expect((await bo.error('issue update', ids[0], '-s', 'in_progress')).code).toBe('claimed');
});

test.each([
  ['ana', 'bo'],
  ['bo', 'ana'],
])('when %s and then %s have claimed, a merge keeps the later', async (first, second) => {
  const { clones, ids } = await sharing(2);
  await clones[0].ok('claim', ids[0], '-a', first);
  publish(clones[0]);
  await clones[1].ok('claim --force', ids[0], '-a', second);
  clones[1].commit().git('pull -q --rebase');
  expect((await clones[1].show(ids[0])).assignee).toBe(second);
});

test("a merge gives a claim its own assignee, and not an earlier holder's status", async () => {
  const { clones, ids } = await sharing(2);
  const [ana, bo] = clones;
  await ana.ok('claim', ids[1], '-a', 'ana');
  publish(ana);
  bo.git('pull -q');
  await ana.ok('issue update', ids[0], '-a', 'ana');
  await ana.ok('issue update', ids[1], '-s', 'needs_review');
  publish(ana);
  for (const id of ids) await bo.ok('claim --force', id, '-a', 'bo');
  bo.commit().git('pull -q --no-rebase --no-edit');
  for (const id of ids) expect(await bo.show(id)).toMatchObject({ status: 'in_progress', assignee: 'bo' });
});

test('a worktree whose claim was released claims again when it is started, and pushed work stays claimed without it', async () => {
  const { clones, ids } = await sharing(2);
  const [ana, bo] = clones;
  await ana.ok('worktree start', ids[0]);
  await ana.ok('release', ids[0]);
  await ana.ok('worktree start', ids[0]);
  expect(await granted(bo, 'claim', ids[0])).toBe(false);
  await ana.ok('worktree push', ids[0]);
  await ana.ok('worktree remove --force', ids[0]);
  expect(await granted(bo, 'claim', ids[0])).toBe(false);
});
