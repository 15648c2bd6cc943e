// The sandboxes of Codex and Gemini CLI keep git's folder read-only. A read-only bind mount does the same here.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, ROOT } from '../support/sandbox.js';
import { planned, sharing } from '../support/team.js';
import { addFields, startWorktree, writeCode } from '../support/work.js';

const MOUNT = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$@"';
const canMount = spawnSync('unshare', ['-rm', 'sh', '-c', MOUNT, ROOT, 'true']).status === 0;
if (!canMount) process.stderr.write('There is no `unshare -rm` here, so the tests of a read-only .git are skipped.\n');

/** Runs commands in `box` while the git folder of `home` is read-only. */
function sandboxed(box, home = box) {
  const run = (...args) => {
    const command = ['-rm', 'sh', '-c', MOUNT, path.join(home.dir, '.git'), process.execPath, BIN, ...args];
    const { status, stdout, stderr } = spawnSync('unshare', command, { cwd: box.dir, encoding: 'utf8' });
    return { code: status, out: stdout, err: stderr };
  };
  const ok = (...args) => {
    const { code, out, err } = run(...args);
    if (code) throw new Error(`sudocode ${args.join(' ')} exited ${code}:\n${err}${out}`);
    return out;
  };
  return { run, ok };
}

/** The commands that our prompts and skills name, such as `feedback add`. */
function promptedCommands() {
  const folder = path.join(ROOT, 'prompts');
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.md'));
  const text = files.map((name) => fs.readFileSync(path.join(folder, name), 'utf8')).join('\n');
  const named = text.matchAll(/`sudocode ((?:issue|spec|feedback|worktree) [a-z-]+|[a-z-]+)/g);
  // They name `run` only as what has started the agent.
  return [...new Set([...named].map(([, command]) => command))].filter((command) => command !== 'run').sort();
}

describe.runIf(canMount)("with git's folder read-only", () => {
  test('an agent can run every command that our prompts name', async () => {
    const { box, spec, ids } = await planned();
    const [id, other] = ids;
    writeCode(box, 'code', 'old');
    addFields(box, id, 'checks: ["true"]');
    const remark = (await box.json('comment', id, 'Mind the proxy.')).id;
    await box.ok('spec update', spec, '--append', '- [ ] AC-1: It listens.\n\n## Tasks\n\n### T-1: Log');
    writeCode(await startWorktree(box.commit(), other), 'code', 'new');
    const steps = [
      ['prime'],
      ['claim', id],
      ['context', id],
      ['show', id],
      ['why', 'code:1'],
      ['feedback add', spec, id, '--text', 'a port', '--type', 'request', '-c', 'Which?'],
      ['feedback reply', remark, 'Will do.'],
      ['feedback list'],
      ['issue update', id, '--status', 'blocked', '--append', 'So far.'],
      ['issue update', id, '--status', 'in_progress'],
      ['issue create', 'Found', '--discovered-from', id],
      ['release', id],
      ['claim', id],
      ['check', spec, 'AC-1'],
      ['verify', id],
      ['issue close', id, '--verify', '--reason', 'Done.'],
      ['similar', 'ports'],
      ['spec create', 'Next'],
      ['spec update', spec, '--status', 'review'],
      ['spec breakdown', spec],
      ['plan', spec],
      ['doctor'],
      ['worktree diff', other],
      ['resolve-conflicts'],
    ];
    for (const [command, ...args] of steps) sandboxed(box).ok(...command.split(' '), ...args);
    expect(steps.map(([command]) => command)).toEqual(expect.arrayContaining(promptedCommands()));
    expect((await box.show(id)).verified.code).toMatch(/^\w{12}$/);
  });

  test('the file is the claim, others see it, and claim says what is lost', async () => {
    const { clones, ids } = await sharing(1);
    const [box] = clones;
    const side = box.worktree('side');
    expect(sandboxed(side, box).run('claim', ids[0])).toMatchObject({
      code: 0,
      err: expect.stringContaining('read-only'),
    });
    expect((await box.error('claim', ids[0])).message).toContain('on side');
  });

  test('a release ends a claim that was made outside, here and later on the remote', async () => {
    const { clones, ids } = await sharing(2);
    const [box, other] = clones;
    sandboxed(await startWorktree(box, ids[0]), box).ok('release', ids[0]);
    expect(await box.ready()).toContain(ids[0]);
    await box.ok('claim', ids[1]);
    expect((await other.json('claim')).id).toBe(ids[0]);
  });

  test('a pass counts only for the code that it saw', async () => {
    const { box, ids } = await planned();
    await box.ok('config set require.verified true');
    addFields(box, ids[0], 'checks: ["grep -q good code"]');
    writeCode(box, 'code', 'good');
    sandboxed(box).ok('verify', ids[0]);
    writeCode(box, 'code', 'broken');
    expect((await box.error('close', ids[0])).code).toBe('not_verified');
    writeCode(box, 'code', 'good');
    await box.ok('close', ids[0]);
  });

  test('resolve-conflicts resolves the files, and says that they are not staged', async () => {
    const { box, ids } = await planned('--no-merge-driver');
    await box.diverge(
      () => box.ok('issue update', ids[0], '-p', 0),
      () => box.ok('issue update', ids[0], '--add-tag', 'x'),
    );
    box.tryGit('merge theirs');
    expect(sandboxed(box).run('resolve-conflicts')).toMatchObject({
      code: 0,
      err: expect.stringContaining('not staged'),
    });
    await box.ok('resolve-conflicts');
    box.git('commit -q --no-edit');
    expect(box.record(ids[0])).toMatchObject({ priority: 0, tags: ['x'] });
  });
});

test('a pass with no hash of the code counts for nothing', async () => {
  const { box, ids } = await planned();
  await box.ok('config set require.verified true');
  addFields(box, ids[0], 'checks: ["true"]\nverified: { passed: ["true"] }');
  expect((await box.error('close', ids[0])).code).toBe('not_verified');
});
