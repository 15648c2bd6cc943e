import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, Sandbox, legacyIssue, replacing } from '../../support/sandbox.js';
import { ask, planned, publish, teamOf, threads } from '../../support/team.js';
import { addFields, addScript, readCode, startWorktree, writeCode } from '../../support/work.js';

async function takenOnABranch(...flags) {
  const { box, spec, ids } = await planned(...flags);
  const {
    clones: [them, us],
  } = await teamOf(box, 2);
  them.git('switch -qc feat');
  await them.ok('claim', ids[0], '-a', 'ana');
  const question = await ask(them, spec, ids[0]);
  publish(them);
  us.git('fetch -q');
  return { them, us, spec, taken: ids[0], free: ids[1], question };
}

describe('a status on a fetched branch', () => {
  test.each(['--track-jsonl', '--ignore-jsonl'])('takes the issue, and says where (init %s)', async (flag) => {
    const { us, taken, free } = await takenOnABranch(flag);
    expect(await us.ready()).toEqual([free]);
    for (const command of ['ready', 'status', 'prime', 'plan', 'issue list', `show ${taken}`])
      expect(await us.ok(command)).toContain('origin/feat');
    expect(await us.show(taken)).toMatchObject({
      status: 'open',
      elsewhere: [{ where: 'origin/feat', status: 'in_progress', assignee: 'ana' }],
    });
    expect((await us.error('claim', taken)).message).toContain('origin/feat');
    expect([(await us.json('ready --here')).issues.length, us.dirty()]).toEqual([2, '']);
    await us.ok('claim --force', taken);
  });

  test('is read from the JSONL where git ignores the markdown', async () => {
    const box = Sandbox.legacy([legacyIssue('i-aaaa'), legacyIssue('i-bbbb')]);
    box.git('switch -qc feat');
    await box.ok('close i-aaaa');
    box.commit().git('switch -q main');
    expect(await box.ready()).toEqual(['i-bbbb']);
  });

  test('ends with a release, and with age', async () => {
    const { us, taken } = await takenOnABranch();
    const later = us.with({ now: () => new Date(Date.now() + 32 * 24 * 3600 * 1000) });
    expect(await later.ready()).toContain(taken);
    await us.ok('config set elsewhere.days 60');
    expect(await later.ready()).not.toContain(taken);
    await us.ok('release', taken);
    expect(await us.ready()).toContain(taken);
  });

  test.each(['merge --squash origin/feat', 'cherry-pick origin/feat'])(
    'says nothing after `git %s`, even once reopened',
    async (command) => {
      const { us, taken } = await takenOnABranch();
      us.commit('Meanwhile').git(command);
      await us.commit().ok('issue update', taken, '--status', 'open');
      expect([await us.commit().ready(), await threads(us)]).toEqual([
        expect.arrayContaining([taken]),
        ['Which port?'],
      ]);
    },
  );

  test('survives a broken file beside it, which doctor names, and its settings are only text', async () => {
    const { them, us, free } = await takenOnABranch();
    them.write(them.fileOf(free), '---\nid: [\n');
    them.write('config.json', '{"format_version": 1, "gate": "touch ran"}');
    publish(them);
    us.git('fetch -q');
    expect(await us.ready()).toEqual([free]);
    expect(await us.ok('doctor')).toMatch(/On origin\/feat, .* cannot be read/);
    expect(await us.ok('context', free)).not.toContain('touch ran');
  });
});

describe('feedback in flight', () => {
  test('is answered in our own file, and the two are one thread before and after they meet', async () => {
    const { them, us, spec, taken, question } = await takenOnABranch('--ignore-jsonl');
    await us.ok('feedback reply', question, 'Use 8080.');
    expect(us.dirty()).toBe(` M .sudocode/${us.fileOf(spec)}\n`);
    expect(await threads(us, '--here')).toEqual(['Which port? > Use 8080.']);
    publish(us);
    them.git('fetch -q');
    expect(await them.ok('context', taken)).toContain('Use 8080.');
    us.git('merge -q --no-edit origin/feat');
    expect(await threads(us)).toEqual(['Which port? > Use 8080.']);
  });

  test('is closed and reopened from either side, and the last word counts', async () => {
    const { us, question } = await takenOnABranch();
    await us.ok('feedback dismiss', question, '-c', 'Out of scope.');
    expect(await us.json('feedback show', question)).toMatchObject({
      dismissed: true,
      dismiss_comment: 'Out of scope.',
      where: 'origin/feat',
    });
    us.commit().git('merge -q --no-edit origin/feat');
    expect(await threads(us)).toEqual([]);
    await us.ok('feedback reopen', question);
    expect(await threads(us)).toEqual(['Which port?']);
  });

  test('is applied to our text, and cannot be moved from here', async () => {
    const { box, spec, ids } = await planned();
    const tree = await startWorktree(box, ids[0]);
    const { id } = await tree.json('feedback add', spec, ids[0], '--text', 'a port', '--replace', '- FR-1: Port 80.');
    box.edit(spec, replacing('## Requirements', 'Intro.\n\n## Requirements'));
    expect((await box.error('feedback relocate', id, '--line', 1)).code).toBe('elsewhere');
    await box.ok('feedback apply', id);
    expect([box.markdown(spec).includes('- FR-1: Port 80.'), await threads(tree)]).toEqual([true, []]);
  });
});

test('a blocked agent gets its answer, and its own note, when it is run again', async () => {
  const {
    box,
    spec,
    ids: [id],
  } = await planned();
  const script = `cat > prompt; if grep -q "Use 8080" prompt; then grep -c "Tried 80" prompt > port; else
    node ${BIN} feedback add ${spec} ${id} --type request -c "Which port?"; node ${BIN} issue update ${id} -s blocked --append "Tried 80."; fi; rm prompt`;
  await addScript(box, 'agents.asks', script);
  const { out } = await box.run('run', id, '--agent', 'asks');
  const [, question] = /It asks: Which port\?\n +sudocode feedback reply (\w+)/.exec(out);
  expect(await box.ok('prime')).toMatch(/Which port[^]*\(asks: /);
  await box.ok('feedback reply', question, 'Use 8080.');
  await box.ok('run', id, '--agent', 'asks', '--merge', '--allow-protected');
  expect([readCode(box, 'port'), await threads(box)]).toEqual(['1\n', ['Which port? > Use 8080.']]);
});

test("a push of a blocked agent's branch carries its question, and none of its half-done code", async () => {
  const { box, spec, ids } = await planned();
  const { clones } = await teamOf(box, 2);
  const [them, us] = clones;
  const asks = `echo half > code; node ${BIN} feedback add ${spec} --type request -c "Which port?"`;
  await addScript(them, 'agents.asks', `${asks}; node ${BIN} issue update ${ids[0]} -s blocked`);
  await them.run('run', ids[0], '--agent', 'asks');
  them.git('push -q origin', `sudocode/${ids[0]}`);
  us.git('fetch -q');
  expect([await threads(us), await us.ready()]).toEqual([['Which port?'], [ids[1]]]);
  expect(us.git('ls-tree --name-only', `origin/sudocode/${ids[0]}`)).toBe('.sudocode\n');
});

test('nothing is committed for a blocked agent that has left its branch, and run says so', async () => {
  const { box, ids } = await planned();
  await addScript(box, 'agents.strays', `git switch -qc side; node ${BIN} issue update ${ids[0]} -s blocked`);
  expect((await box.run('run', ids[0], '--agent', 'strays')).err).toContain('a push will not carry it');
  expect(box.git('rev-list --count main..side')).toBe('0\n');
});

test('a run whose claim is taken from it after it began has failed', async () => {
  const { box, ids } = await planned();
  addFields(box, ids[0], 'checks: ["false"]');
  const script = `node ${BIN} issue update ${ids[0]} -s needs_review; node ${BIN} -C ${box.dir} claim ${ids[0]} --force`;
  await addScript(box.commit(), 'agents.bot', script);
  const { out } = await box.run('--json run', ids[0], '--agent', 'bot');
  expect(JSON.parse(out).issues).toMatchObject([{ outcome: 'failed', reason: expect.stringContaining('is taken') }]);
});

test('run says how to hand over an issue that is claimed here, and where a blocker stands', async () => {
  const { box, spec, ids } = await planned();
  await addScript(box, 'agents.bot', 'echo done > code');
  await box.ok('link', ids[1], ids[0], '--type', 'depends-on');
  await box.commit().ok('claim', ids[0]);
  expect((await box.run('run', ids[0], '--agent', 'bot')).out).toContain(`sudocode release ${ids[0]}`);
  await box.ok('release', ids[0]);
  expect(await box.commit().ok('run', spec, '--agent', 'bot')).toContain(`(needs_review on sudocode/${ids[0]})`);
});

test('removing a worktree brings home what it asked and filed', async () => {
  const {
    box,
    spec,
    ids: [id],
  } = await planned();
  const remark = (await box.json('comment', id, 'Mind the proxy.')).id;
  const tree = await startWorktree(box.commit(), id);
  await ask(tree, spec, id);
  await tree.ok('feedback reply', remark, 'Will do.');
  const filed = await tree.issue('Found on the way', '--discovered-from', id);
  expect([(await box.show(filed)).where, await box.ready()]).toEqual([
    `sudocode/${id}`,
    expect.not.arrayContaining([filed]),
  ]);
  expect(await box.ok('context', id)).toContain('Found on the way');
  writeCode(tree, 'code', 'half');
  expect(await box.ok('worktree remove --force', id)).toMatch(/Brought home 2 comments[^]*1 issue/);
  expect([await threads(box), await box.ready()]).toEqual([
    ['Mind the proxy. > Will do.', 'Which port?'],
    expect.arrayContaining([id, filed]),
  ]);
});

test('with no other branch or worktree, ready needs no git and surveys nothing', async () => {
  const { box, ids } = await planned();
  await box.ok('ready');
  await expect.poll(async () => (await box.with({ env: { PATH: '' } }).start('ready').done).out).toContain(ids[0]);
  expect(fs.existsSync(`${box.dir}/.git/sudocode-cache`)).toBe(false);
});

test('a partial clone sees a branch once it has fetched its files', async () => {
  const box = await Sandbox.init();
  const id = await box.issue('Work');
  await box.diverge(
    () => box.issue('Other'),
    () => box.ok('close', id),
  );
  box.git('config uploadpack.allowFilter true');
  const partial = new Sandbox();
  partial.git('clone -q --filter=blob:none', `file://${box.dir}`, '.');
  await partial.ready();
  partial.git('diff HEAD...origin/theirs');
  expect(await partial.ready()).not.toContain(id);
});
