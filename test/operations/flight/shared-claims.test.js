import fs from 'node:fs';
import { expect, test } from 'vitest';
import { BIN } from '../../support/sandbox.js';
import { planned, publish, teamOf } from '../../support/team.js';
import { addScript, startWorktree } from '../../support/work.js';

async function sharing(size) {
  const { box, spec, ids } = await planned();
  await box.ok('config set claims.remote origin');
  return { spec, ids, ...(await teamOf(box.commit(), size)) };
}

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
