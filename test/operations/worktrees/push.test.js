import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { legacyIssue, Sandbox } from '../../support/sandbox.js';
import { hosted, planned, publish } from '../../support/team.js';
import { addFields, addScript, readCode, startWorktree, writeCode } from '../../support/work.js';

/** The first of two issues is done in its worktree. The second waits for it. */
async function worked(...flags) {
  const { box, spec, ids } = await planned(...flags);
  await box.ok('link', ids[1], ids[0], '--type', 'depends-on');
  writeCode(box, 'shared.js', 'one\n');
  const team = await hosted(box);
  const there = await startWorktree(team.lead, ids[0]);
  writeCode(there, 'server.js', 'listen();\n');
  return { ...team, there, spec, id: ids[0], next: ids[1] };
}

const branchesOn = (remote) => remote.git('branch --format=%(refname:short)').trim().split('\n');

function changeOnHost(host, name, text) {
  host.git('pull -q');
  writeCode(host, name, text);
  publish(host);
}

describe.each(['merge', 'squash', 'rebase'])('a %s on the host', (how) => {
  test('closes the issue, frees what waited, and leaves nothing to do', async () => {
    const { lead, host, land, there, spec, id, next } = await worked();
    there.git('add server.js');
    there.git('commit -qm', 'A commit that names no issue');
    changeOnHost(host, 'other.js', 'other\n');
    expect(await lead.json('worktree push', id)).toMatchObject({ id, remote: 'origin', base: 'main', warnings: [] });
    expect(await lead.ready()).toEqual([]);
    expect((await lead.error('worktree remove', id)).hint).toContain('on the host');

    changeOnHost(host, 'shared.js', 'two\n');
    land(id, how);
    changeOnHost(host, 'server.js', '// Added later.\nlisten();\n');
    expect((await lead.error('worktree push', id)).code).toBe('already_merged');
    lead.git('pull -q --prune');
    expect(await lead.ready()).toEqual([next]);
    expect((await lead.json('spec trace', spec)).requirements[0]).toMatchObject({ label: 'FR-1', state: 'done' });
    expect((await lead.json('why server.js:2')).issues).toMatchObject([{ id }]);
    expect((await lead.json('why other.js')).issues).toEqual([]);
    expect(await lead.ok('worktree list')).toContain('merged');
    await lead.ok('worktree remove', id);
    expect({ dirty: lead.dirty(), branches: branchesOn(lead) }).toEqual({ dirty: '', branches: ['main'] });
  });
});

test('pushed work reads as awaiting its merge, here and in other clones, and no run sends it back unasked', async () => {
  const { lead, remote, id, next } = await worked();
  const agent = await addScript(lead, 'agents.bot', 'echo ran > "$NOTES/ran"');
  await lead.ok('worktree push', id);
  const words = `pushed to origin/sudocode/${id}, awaiting its merge`;
  for (const box of [lead, remote.clone()]) {
    for (const command of [`show ${id}`, 'prime', 'issue list'])
      expect(await box.ok(command), command).toContain(words);
    expect((await box.json('status')).pushed).toMatchObject([{ id }]);
    expect((await box.error('claim', next)).message).toContain(words);
  }
  expect((await lead.json('run', id)).issues).toMatchObject([{ outcome: 'needs_review', ended: null }]);
  expect(agent.read('ran')).toBe('');
});

test('what is newer than the merged push is not dropped', async () => {
  const { lead, land, host, there, id } = await worked();
  await lead.ok('worktree push', id);
  host.git('fetch -q');
  const first = host.git('rev-parse', `origin/sudocode/${id}`).trim();
  writeCode(there, 'late.js', 'late\n');
  await lead.ok('worktree push', id);
  // The host merged just before the second push.
  host.git('push -qf origin', `${first}:refs/heads/sudocode/${id}`);
  land(id);
  lead.git('pull -q --prune');
  expect((await lead.error('worktree remove', id)).message).toMatch(/not merged: late\.js\.$/);
  await lead.ok('worktree merge', id);
  expect(readCode(lead, 'late.js')).toBe('late\n');
});

test("a reviewer's own commit on the branch does not hide the merge", async () => {
  const { lead, land, host, id } = await worked();
  await lead.ok('worktree push', id);
  host.git('fetch -q');
  host.git('switch -q', `sudocode/${id}`);
  writeCode(host, 'server.js', 'listen(80);\n');
  publish(host);
  host.git('switch -q main');
  land(id);
  lead.git('pull -q --prune');
  expect(await lead.json('worktree remove', id)).toMatchObject({ success: true, still_held: null });
});

test('a JSONL that the agent committed is taken out again, and its edits stay', async () => {
  const { lead, land, there, id, next } = await worked();
  there.editRecord(next, { priority: 0 });
  there.commit('By the agent');
  await lead.ok('worktree push', id);
  expect(lead.git('diff --name-only', `main...origin/sudocode/${id}`)).not.toContain('jsonl');
  land(id);
  lead.git('pull -q');
  expect((await lead.show(next)).priority).toBe(0);
});

test('where git ignores the markdown, the JSONL travels', async () => {
  const { lead, land } = await hosted(Sandbox.legacy([legacyIssue('i-1')]));
  writeCode(await startWorktree(lead, 'i-1'), 'code', 'done');
  await lead.ok('worktree push i-1');
  land('i-1');
  lead.git('pull -q --prune');
  expect((await lead.show('i-1')).status).toBe('closed');
  await lead.ok('worktree remove i-1');
});

test('status says when a pushed branch no longer merges, and pushing again mends it', async () => {
  const { lead, land, id } = await worked();
  await lead.ok('worktree push', id);
  expect((await lead.json('status')).unmergeable).toEqual([]);
  await lead.ok('issue update', id, '--priority', 0, '-a', 'ana');
  publish(lead);
  expect(await lead.ok('status')).toMatch(/no longer merges into origin\/main/);
  await lead.ok('worktree push', id);
  expect((await lead.json('status')).unmergeable).toEqual([]);
  land(id);
  lead.git('pull -q');
  expect(await lead.show(id)).toMatchObject({ status: 'closed', priority: 0 });
});

test('work that is sent back is open again on its branch, and keeps its conclusion through the next push', async () => {
  const { lead, land, there, id } = await worked();
  await addScript(lead, 'agents.bot', 'echo more >> server.js; echo "It listens."');
  await lead.ok('worktree push', id);
  await lead.ok('run --again', id);
  expect({ there: (await there.show(id)).status, pushed: (await lead.json('status')).pushed }).toEqual({
    there: 'needs_review',
    pushed: [],
  });
  await lead.ok('worktree push', id);
  land(id);
  lead.git('pull -q');
  expect(await lead.show(id)).toMatchObject({ status: 'closed', close_reason: 'It listens.' });
});

test('a rewording that the push merges in does not count as met', async () => {
  const { lead, land, spec, id } = await worked();
  lead.edit(spec, (text) => text.replace('on a port', 'on a socket'));
  publish(lead);
  expect((await lead.json('worktree push', id)).warnings.join()).toContain('FR-1');
  land(id);
  lead.git('pull -q');
  expect((await lead.json('spec trace', spec)).requirements[0].state).toBe('changed');
});

describe('a push that cannot be made changes nothing on the host, and leaves the issue awaiting review', () => {
  const SCENES = {
    'a failing check'({ lead, id }) {
      addFields(lead, id, 'checks: ["false"]');
      return { code: 'checks_failed', hint: 'sudocode verify' };
    },
    'a conflict in code'({ host }) {
      changeOnHost(host, 'server.js', 'theirs\n');
      return { code: 'conflict', hint: 'git merge origin/main' };
    },
    'a hook that refuses it'({ remote }) {
      fs.mkdirSync(path.join(remote.dir, 'hooks'), { recursive: true });
      fs.writeFileSync(path.join(remote.dir, 'hooks', 'pre-receive'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
      return { code: 'git', hint: 'still awaits review' };
    },
    "someone else's commits on the branch"({ host, id }) {
      host.commit('Theirs').git('push -q origin', `HEAD:refs/heads/sudocode/${id}`);
      return { code: 'git', hint: 'git pull --no-rebase origin' };
    },
    'no remote'({ lead }) {
      lead.git('remote remove origin');
      return { code: 'git', hint: 'git remote add' };
    },
  };
  test.each(Object.keys(SCENES))('%s', async (name) => {
    const scene = await worked();
    const { lead, remote, there, id } = scene;
    await there.ok('issue update', id, '--status', 'needs_review');
    there.commit();
    const { code, hint } = await SCENES[name](scene);
    const before = remote.git('for-each-ref');
    expect(await lead.error('worktree push', id)).toMatchObject({ code, hint: expect.stringContaining(hint) });
    expect({ refs: remote.git('for-each-ref'), status: (await there.show(id)).status, dirty: there.dirty() }).toEqual({
      refs: before,
      status: 'needs_review',
      dirty: '',
    });
  });
});

test('an agent settles a conflict with the remote, though the lead has not pulled', async () => {
  const { lead, host, id } = await worked();
  const agent = await addScript(lead, 'agents.bot', 'cat > "$NOTES/prompt"; echo both > server.js');
  changeOnHost(host, 'server.js', 'theirs\n');
  changeOnHost(host, 'other.js', 'other\n');
  await lead.error('worktree push', id);
  await lead.ok('run --again', id);
  expect(agent.read('prompt')).toMatch(/A conflict to settle[^]*server\.js/);
  expect(await lead.ok('worktree diff', id)).not.toContain('other.js');
  expect((await lead.error('worktree merge', id)).hint).toBe('Pull first.');
  await lead.ok('worktree push', id);
});

test('run --wait goes on with a dependant once the merge has been pulled', async () => {
  const { box, spec, ids } = await planned();
  await box.ok('link', ids[1], ids[0], '--type', 'depends-on');
  const { lead, land } = await hosted(box);
  await addScript(lead, 'agents.bot', 'touch "$SUDOCODE_ISSUE"');
  const running = lead.start('--json run --wait', spec);
  await expect.poll(async () => lead.json('worktree list')).toMatchObject([{ ended: 'finished', running: false }]);
  await lead.ok('worktree push', ids[0]);
  land(ids[0]);
  lead.git('pull -q');
  const { issues } = JSON.parse((await running.done).out);
  expect(issues.map(({ outcome }) => outcome)).toEqual(['merged', 'needs_review']);
});

test('after the host squashes an earlier push, the next one keeps what was removed since', async () => {
  const { lead, land, there, id } = await worked();
  writeCode(there, 'debug.log', 'noise\n');
  await lead.ok('worktree push', id);
  there.git('rm -q debug.log');
  writeCode(there, 'server.js', 'listen(8080);\n');
  there.commit();
  land(id);
  lead.git('pull -q --prune');
  expect((await lead.json('status')).later_rounds).toEqual([{ id, pushed: null }]);
  expect(await lead.json('worktree list')).toMatchObject([{ pushed: null, merged: false }]);
  await lead.ok('worktree push', id);
  expect((await lead.json('status')).later_rounds).toEqual([{ id, pushed: `origin/sudocode/${id}` }]);
  land(id);
  lead.git('pull -q --prune');
  await lead.ok('worktree remove', id);
  expect({ log: lead.exists('../debug.log'), code: readCode(lead, 'server.js') }).toEqual({
    log: false,
    code: 'listen(8080);\n',
  });
});

test.each(['squash', 'merge'])('an issue that is reopened after a %s is free, and starts afresh', async (how) => {
  const { lead, host, land, id } = await worked();
  await lead.ok('worktree push', id);
  land(id, how);
  host.git('revert --no-edit', ...(how === 'merge' ? ['-m1'] : []), 'HEAD');
  publish(host);
  lead.git('pull -q --prune');
  expect(await lead.ready()).toContain(id);
  expect((await startWorktree(lead, id)).exists('../server.js')).toBe(false);
});

test.each(['close --wont-do', 'issue delete --hard'])("a push does not overrule a teammate's `%s`", async (command) => {
  const { lead, host, remote, id } = await worked();
  await host.ok(command, id);
  publish(host);
  expect((await lead.error('worktree push', id)).code).toBe('dropped');
  lead.git('pull -q');
  expect((await lead.error('worktree merge', id)).code).toBe('dropped');
  expect(branchesOn(remote)).toEqual(['main']);
});

test("a push warns of a teammate's edit, and of a remark that is not committed", async () => {
  const { lead, host, id } = await worked();
  await host.ok('issue update', id, '-d', 'Covers FR-1, with TLS.');
  publish(host);
  await lead.ok('feedback add', id, '-c', 'Looks good.');
  expect((await lead.json('worktree push', id)).warnings).toEqual([
    expect.stringContaining('edited on the remote'),
    expect.stringContaining('not committed'),
  ]);
});

test('two branches that reply to one comment on a spec both merge, and a pull does not mix up their commits', async () => {
  const { box, spec, ids } = await planned();
  const comment = (await box.json('feedback add', spec, '-c', 'Mind the port.')).id;
  const { lead, land } = await hosted(box);
  for (const id of ids) {
    const there = await startWorktree(lead, id);
    writeCode(there, id, 'code\n');
    await there.ok('feedback reply', comment, `Noted by ${id}.`);
    await lead.ok('worktree push', id);
  }
  ids.forEach((id) => land(id));
  lead.commit('Local').git('pull -q --no-rebase --no-edit');
  expect((await lead.json('feedback list'))[0].replies).toHaveLength(2);
  expect((await lead.json('why', ids[0])).issues).toMatchObject([{ id: ids[0] }]);
});

test('work that was pushed and released is not sent back once a teammate has the issue', async () => {
  const { lead, host, there, id } = await worked();
  await addScript(lead, 'agents.bot', 'touch more.js');
  await lead.ok('worktree push', id);
  await host.ok('claim --force --agent bob', id);
  publish(host);
  lead.git('pull -q');
  const before = there.git('rev-parse HEAD');
  expect(JSON.parse((await lead.run('run --json --again', id)).out).issues).toMatchObject([{ outcome: 'waiting' }]);
  expect(there.git('rev-parse HEAD')).toBe(before);
});

test('a push warns that a teammate has closed the issue', async () => {
  const { lead, host, id } = await worked();
  await host.ok('close', id);
  publish(host);
  lead.git('pull -q');
  expect((await lead.json('worktree push', id)).warnings.join()).toContain('is closed on main already');
});

test('work that was taken over is pushed only once it is taken back', async () => {
  const { lead, host, remote, there, id } = await worked();
  await host.ok('claim --force --agent bob', id);
  publish(host);
  lead.git('pull -q');
  expect((await lead.error('worktree push', id)).message).toContain('bob');
  expect(branchesOn(remote)).toEqual(['main']);
  await there.ok('claim --force', id);
  await lead.ok('worktree push', id);
});

test('run --wait goes on waiting while a blocker is sent back by another command', async () => {
  const { box, spec, ids } = await planned();
  await box.ok('link', ids[1], ids[0], '--type', 'depends-on');
  const { lead, land } = await hosted(box);
  await addScript(lead, 'agents.bot', 'sleep 1; echo more >> "$SUDOCODE_ISSUE"');
  const running = lead.start('--json run --wait', spec);
  await expect.poll(async () => lead.json('worktree list')).toMatchObject([{ ended: 'finished', running: false }]);
  await lead.ok('run --again', ids[0]);
  await lead.ok('worktree push', ids[0]);
  land(ids[0]);
  lead.git('pull -q');
  expect(JSON.parse((await running.done).out).issues.map(({ outcome }) => outcome)).toEqual(['merged', 'needs_review']);
});
