import { expect, test } from 'vitest';
import { BIN, Sandbox } from '../../support/sandbox.js';
import { addFields, addScript, isRunning, readCode } from '../../support/work.js';

/** A, then B and C, then D. Each agent gets its issue's title as `$NAME`. */
async function diamond(script) {
  const box = await Sandbox.init();
  const spec = await box.spec('Spec', '-d', 'The aim.');
  const add = (title, ...blockers) => box.issue(title, '--implements', spec, '--depends-on', blockers.join());
  const ids = { A: await add('A') };
  Object.assign(ids, { B: await add('B', ids.A), C: await add('C', ids.A) });
  ids.D = await add('D', ids.B, ids.C);
  const start =
    'PROMPT=$(cat); NAME=$(echo "$PROMPT" | head -1 | cut -d" " -f3); echo "$PROMPT" >> "$NOTES/$NAME.prompt"';
  const agent = await addScript(box, 'agents.bot', `${start}\n${script}`);
  box.commit().git('checkout -q -b work');
  const run = async (...flags) => {
    const { code, out } = await box.run('run --json', spec, '--agent', 'bot', ...flags);
    const { issues } = JSON.parse(out);
    return { code, issues, ...Object.fromEntries(issues.map(({ title, outcome }) => [title, outcome])) };
  };
  return { box, spec, ids, agent, run };
}

test('a diamond lands in order, two at a time', async () => {
  // B and C each go on only once the other has started.
  const { box, ids, agent, run } = await diamond(`
    touch "$NOTES/$NAME.started"
    case $NAME in B|C) until [ -f "$NOTES/B.started" -a -f "$NOTES/C.started" ]; do sleep 0.05; done;; esac
    echo "working on $SUDOCODE_ISSUE"; echo $(ls) > "$NOTES/$NAME.saw"; touch $NAME.txt`);
  await box.ok('config set gate', 'test -f A.txt');
  box.commit();
  expect(await run('--jobs', 2, '--merge')).toMatchObject({
    code: 0,
    A: 'merged',
    B: 'merged',
    C: 'merged',
    D: 'merged',
  });
  expect([agent.read('D.saw'), agent.read('A.prompt')]).toEqual([
    'A.txt B.txt C.txt\n',
    expect.stringContaining('The aim.'),
  ]);
  expect([box.git('log --oneline -4 --format=%s').replace(/ .*\n/g, ''), box.dirty()]).toEqual([
    expect.stringMatching(/^D..A$/),
    '',
  ]);
  expect(box.record(ids.D)).toMatchObject({
    status: 'closed',
    assignee: 'bot',
    verified: { passed: ['test -f A.txt'] },
  });
  expect([box.read(`local/runs/${ids.B}.log`), await box.json('worktree list')]).toEqual([
    expect.stringContaining(`working on ${ids.B}`),
    [],
  ]);
});

test('without --merge work ends in needs_review, and a later --merge lands it without the agent', async () => {
  const { box, agent, run } = await diamond('echo $NAME >> "$NOTES/calls"; touch $NAME.txt');
  expect(await run()).toMatchObject({ code: 0, A: 'needs_review', B: 'waiting' });
  expect([await box.json('worktree list'), box.dirty()]).toMatchObject([[{ status: 'needs_review', files: 1 }], '']);
  await run();
  expect(await run('--merge')).toMatchObject({ code: 0, D: 'merged' });
  expect(agent.read('calls')).toBe('A\nB\nC\nD\n');
});

test('a failed check goes back to the agent, and a lasting one stops only what depends on it', async () => {
  const { box, ids, agent, run } = await diamond(`
    touch $NAME.txt
    case "$NAME $PROMPT" in A*"no flag"*) touch flag;; B*) sed -i.bak '/^checks/d' .sudocode/issues/*.md;; esac`);
  await box.ok('config set gate', 'test -f flag || { echo no\\ flag; false; }');
  addFields(box, ids.B, 'checks: ["exit 1"]');
  box.commit();
  expect(await run('--merge', '--retries', 2)).toMatchObject({
    code: 1,
    A: 'merged',
    B: 'failed',
    C: 'merged',
    D: 'waiting',
  });
  expect(['A', 'B'].map((name) => agent.read(`${name}.prompt`).match(/How to work/g).length)).toEqual([2, 3]);
});

test('a conflict in code fails that issue, and keeps its worktree', async () => {
  const { box, run } = await diamond('echo $NAME > shared.txt');
  const { issues, ...outcomes } = await run('--merge', '--jobs', 2, '--retries', 0);
  expect([[outcomes.B, outcomes.C].sort(), outcomes.D]).toEqual([['failed', 'merged'], 'waiting']);
  const failed = issues.find(({ outcome }) => outcome === 'failed');
  expect([failed.reason, box.dirty()]).toEqual([expect.stringContaining('shared.txt'), '']);
  expect(box.read(`worktrees/${failed.id}/shared.txt`)).toContain(`\n${failed.title}\n=======`);
});

test('issues whose files overlap do not run together', async () => {
  const { box, ids, run } = await diamond('echo $NAME >> shared.txt');
  for (const id of [ids.B, ids.C]) addFields(box, id, 'files: [shared.txt]');
  box.commit();
  expect([(await run('--merge', '--jobs', 2)).code, readCode(box, 'shared.txt')]).toEqual([0, 'A\nB\nC\nD\n']);
});

const HANG = 'sleep 600 & echo $! > "$NOTES/pid"; wait';

test('a hung agent is ended with all that it started', async () => {
  const { agent, run } = await diamond(HANG);
  expect((await run('--timeout', '1s')).issues[0]).toMatchObject({
    outcome: 'failed',
    reason: 'bot timed out after 1s.',
  });
  await expect.poll(() => isRunning(agent.read('pid'))).toBe(false);
});

test('Ctrl-C ends the agents, and running again resumes', async () => {
  const { box, spec, ids, agent, run } = await diamond(`
    if [ $NAME = B -a ! -f half.txt ]; then touch half.txt; ${HANG}; fi; touch $NAME.txt`);
  const first = box.start('run', spec, '--agent', 'bot', '--merge');
  await expect.poll(() => agent.read('pid')).not.toBe('');
  expect((await box.error('worktree merge', ids.B)).code).toBe('busy');
  expect((await box.run('run', ids.B, '--agent', 'bot')).out).toContain('Another run');
  expect(await first.stop('SIGINT')).toMatchObject({ code: 130, out: expect.stringContaining('stopped') });
  await expect.poll(() => isRunning(agent.read('pid'))).toBe(false);
  expect(await run('--merge')).toMatchObject({ code: 0, B: 'merged', D: 'merged' });
  expect([box.exists('../half.txt'), agent.read('B.prompt')]).toEqual([
    true,
    expect.stringContaining('ended as "stopped"'),
  ]);
});

test("a person's worktree is left alone, though a run once had that issue", async () => {
  const { box, ids, run } = await diamond('touch $NAME.txt');
  await run();
  await box.ok('worktree remove --force', ids.A);
  await box.ok('worktree start', ids.A);
  expect(await run('--merge')).toMatchObject({ code: 1, A: 'waiting' });
});

test('--again sends work back with what was said since, and a new blocker holds it', async () => {
  const { box, ids, agent, run } = await diamond('touch $NAME.txt');
  await run();
  await box.ok('feedback add', ids.A, '-c', 'Handle errors');
  await run('--again');
  expect(agent.read('A.prompt')).toContain('Handle errors');
  await box.issue('First', '--blocks', ids.A);
  expect(await run()).toMatchObject({ A: 'waiting' });
});

test("an agent's own word that it is done counts for nothing", async () => {
  const { run } = await diamond(
    `touch x; "${process.execPath}" "${BIN}" issue update $SUDOCODE_ISSUE -s needs_review; exit 3`,
  );
  expect([(await run()).A, (await run()).A]).toEqual(['failed', 'failed']);
});

test('an agent that changes no code closes nothing', async () => {
  expect(await (await diamond('echo Sorry >> .sudocode/issues/${SUDOCODE_ISSUE}_a.md')).run('--merge')).toMatchObject({
    A: 'needs_review',
    B: 'waiting',
  });
});

test('--review is a gate, whose findings go back to the agent', async () => {
  const { box, ids, run } = await diamond(
    'case "$PROMPT" in *"Too short"*) echo good;; *) echo bad;; esac > $NAME.txt',
  );
  const finding = '[{"severity":"P1","file":"A.txt","line":1,"text":"Too short"}]';
  await addScript(box, 'reviewers.picky', `if grep -q '^+bad'; then echo '${finding}'; else echo '[]'; fi`);
  expect((await run('--review', '--merge', '--retries', 0)).issues[0].reason).toBe('The review asks for 1 change.');
  expect(await run('--review', '--merge')).toMatchObject({ code: 0, D: 'merged' });
  expect([readCode(box, 'A.txt'), await box.json('feedback list -t', ids.A)]).toMatchObject([
    'good\n',
    [{ agent: 'picky' }],
  ]);
});

test('it starts nothing on a protected branch, in a dry run, or with an agent from a committed file', async () => {
  const { box, spec, agent } = await diamond('');
  box.git('checkout -q main');
  expect((await box.error('run', spec, '--merge')).code).toBe('protected_branch');
  expect((await box.json('run --merge --allow-protected --dry-run', spec)).issues.map(({ wave }) => wave)).toEqual([
    1, 2, 2, 3,
  ]);
  box.write('config.json', box.read('config.local.json'));
  box.remove('config.local.json');
  expect((await box.error('run', spec, '--agent', 'bot')).code).toBe('not_found');
  expect([agent.read('A.prompt'), box.exists('worktrees')]).toEqual(['', false]);
});
