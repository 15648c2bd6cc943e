import { expect, test, vi } from 'vitest';
import { stdioClient } from '../../support/mcp.js';
import { BIN, Sandbox } from '../../support/sandbox.js';
import { addFields, addScript } from '../../support/work.js';

const SPEC = '## Acceptance criteria\n\n- [ ] FR-1: Tokens last an hour.\n- [ ] FR-2: Errors are logged.';

/** Two issues of one spec. The agent has `$N`, the number of its start, and `sudocode`. */
async function planned(script) {
  const box = await Sandbox.init();
  const spec = await box.spec('Spec', '-d', SPEC);
  const id = await box.issue('Tokens for FR-1', '--implements', spec, '-p', 1);
  const other = await box.issue('Log for FR-2', '--implements', spec);
  const start = `sudocode() { '${process.execPath}' '${BIN}' "$@"; }; SPEC=${spec}; N=$(($(ls "$NOTES" | wc -l) + 1)); cat > "$NOTES/$N"`;
  const agent = await addScript(box, 'agents.bot', `${start}\n${script}`);
  box.commit().git('checkout -q -b work');
  const run = async (what, ...flags) =>
    JSON.parse((await box.run('run --json', what, '--agent', 'bot', ...flags)).out).issues;
  return { box, spec, id, other, run, prompt: (n) => agent.read(String(n)) };
}

const newsOf = (prompt) => /## What is new[^]*?(?=\n## |$)/.exec(prompt)?.[0] ?? '';

test.each([
  ['failed', 'touch code; sudocode close $SUDOCODE_ISSUE; exit 7'],
  ['gave up', 'sudocode issue update $SUDOCODE_ISSUE -s blocked'],
  ['asks', 'sudocode feedback add $SPEC --type request -c "How long?"'],
  ['changed nothing', 'sudocode close $SUDOCODE_ISSUE'],
  ['finished', 'touch code'],
])('every front end says that an attempt ended as "%s"', async (ended, script) => {
  const { box, id, run } = await planned(script);
  expect(await run(id)).toMatchObject([{ ended }]);
  for (const command of ['status', 'prime', `show ${id}`]) expect(await box.ok(command)).toContain(ended);
});

test.each([
  ['git checkout -- .; touch code', 'finished'],
  ['git stash -q; touch code', 'finished'],
  ['sudocode issue update $SUDOCODE_ISSUE -s open', 'gave up'],
  ['sudocode release $SUDOCODE_ISSUE', 'gave up'],
])('an agent that runs `%s` ends as "%s"', async (script, ended) => {
  const { id, run } = await planned(script);
  expect(await run(id)).toMatchObject([{ ended }]);
});

test.each([
  ['failed', 'exit 1'],
  ['gave up', 'sudocode issue update $SUDOCODE_ISSUE -s blocked'],
  ['finished', 'echo Old.'],
])("an agent's reset undoes nothing of an attempt that %s", async (_, first) => {
  const { box, id, run } = await planned(
    `if [ $N = 1 ]; then touch one; sudocode issue create Filed; ${first}; else git reset -q --hard; git clean -qfd; touch two; echo New.; fi`,
  );
  await run(id);
  expect(await run(id, '--again', '--merge')).toMatchObject([{ outcome: 'merged', conclusion: 'New.' }]);
  expect([box.git('ls-files one two'), await box.titles()]).toEqual(['one\ntwo\n', expect.arrayContaining(['Filed'])]);
});

test('an issue that an earlier attempt filed is quoted when a later one undoes it', async () => {
  const { box, id, run } = await planned(
    'if [ $N = 1 ]; then sudocode issue create Filed; exit 1; fi; git reset -q --hard work; touch code',
  );
  await run(id);
  expect((await box.run('run --agent bot', id)).err).toContain('git: "Filed"');
});

test('a question that its agent stashed is quoted, and the stash is named', async () => {
  const { box, id } = await planned('sudocode feedback add $SPEC --type request -c "How long?"; git stash; touch code');
  const { err } = await box.run('run --merge --agent bot', id);
  expect(err).toMatch(/git: "How long\?"[^]*left stash@\{0\} behind/);
});

test('an agent that gives up twice alike has given up both times', async () => {
  const { id, run } = await planned('sudocode issue update $SUDOCODE_ISSUE -s blocked');
  await run(id);
  expect(await run(id)).toMatchObject([{ ended: 'gave up' }]);
});

test('the attempt after one that died is told so, and those last words are never committed', async () => {
  const { box, id, run, prompt } = await planned(
    'touch code; [ $N = 2 ] || { echo "key sk-123 was refused"; exit 9; }; echo Done.',
  );
  await run(id);
  expect(await run(id, '--merge')).toMatchObject([{ outcome: 'merged', ended: 'finished' }]);
  expect(newsOf(prompt(2))).toMatch(/status 9[^]*sk-123/);
  expect(box.git('log -p --all')).not.toContain('sk-123');
});

test.each([
  ['its last paragraph', 'printf "Working.\\n\\nexpire() throws.\\n"'],
  ['its reason', 'sudocode close $SUDOCODE_ISSUE --reason "expire() throws."; echo Bye'],
])('%s survives the merge, and reaches why and the next issue', async (_, script) => {
  const { box, id, other, run, prompt } = await planned(`echo $N > code$N; ${script}`);
  await run(id);
  expect(await box.ok('show', id)).toContain('expire() throws.');
  await box.ok('worktree merge', id);
  expect(await box.ok('why code1:1')).toContain('expire() throws.');
  await run(other);
  expect(prompt(2)).toContain('expire() throws.');
  expect(prompt(2)).toContain('[x] FR-1');
});

test('megabytes of binary output leave a short record', async () => {
  const { box, id, run } = await planned(
    'touch code; head -c 20000000 /dev/urandom; printf "\\n\\n\\033[31mAll done.\\033[0m\\n"',
  );
  expect(await run(id, '--merge')).toMatchObject([{ conclusion: 'All done.' }]);
  expect(box.record(id).close_reason).toBe('All done.');
});

const WAYS_TO_ASK = ['$SPEC --text "an hour"', '$SPEC $SUDOCODE_ISSUE', '$SUDOCODE_ISSUE'];
const WAYS_TO_ANSWER = [['reply'], ['resolve', '--comment'], ['dismiss', '--comment']];

test.each(WAYS_TO_ASK.flatMap((where) => WAYS_TO_ANSWER.map((how) => [where, ...how])))(
  'a question on %s gets its answer by %s',
  async (where, verb, ...flag) => {
    const { box, id, run, prompt } = await planned(
      `if [ $N = 1 ]; then sudocode feedback add ${where} --type request -c "How long?"; else touch code; fi`,
    );
    const [{ questions }] = await run(id);
    await box.ok('feedback', verb, questions[0].id, ...flag, 'Ninety minutes.');
    expect(await run(id)).toMatchObject([{ ended: 'finished' }]);
    expect(newsOf(prompt(2))).toMatch(/How long\?[^]*Ninety minutes/);
  },
);

test('the summary names what the agent filed, and a command on that says where it is', async () => {
  const { box, id, run } = await planned('touch code; sudocode issue create "A bug"');
  const [{ filed }] = await run(id);
  expect(filed).toMatchObject([{ title: 'A bug', where: `sudocode/${id}` }]);
  expect(JSON.stringify(await box.error('close', filed[0].id))).toContain(`sudocode/${id}`);
});

test.each([
  ['merged as it is', [], 'changed'],
  ['sent back', ['--again'], 'done'],
])('work whose requirement was reworded during its review, and that is %s', async (_, flags, state) => {
  const { box, spec, id, run, prompt } = await planned('echo $N > code');
  await run(id);
  box.edit(spec, (text) => text.replace('an hour', 'a day'));
  expect(await box.ok('status')).toContain(`FR-1 of ${spec} changed after the work on ${id} began`);
  box.commit();
  await run(id, ...flags);
  expect(/an hour[^]*a day/.test(newsOf(prompt(2)))).toBe(state === 'done');
  const { out, err } = await box.run('worktree merge', id);
  expect((out + err).includes('FR-1 of')).toBe(state === 'changed');
  expect((await box.json('spec trace', spec)).requirements[0].state).toBe(state);
});

test('run --merge lands reworded work only after an attempt that saw both wordings', async () => {
  const { box, spec, id, run, prompt } = await planned('echo $N > code');
  await run(id);
  box.edit(spec, (text) => text.replace('an hour', 'a day'));
  await box.ok('sync');
  box.commit();
  expect(await run(id, '--merge')).toMatchObject([{ outcome: 'merged' }]);
  expect(newsOf(prompt(2))).toMatch(/an hour[^]*a day/);
});

test('a remark on code reaches the agent, and follows its line', async () => {
  const { box, id, run, prompt } = await planned(
    '[ $N = 1 ] || echo "import time" > code; printf "const life = 60;\\nexport { life };\\n" >> code',
  );
  await run(id);
  const { call } = await stdioClient(box);
  await call('add_feedback', { id, file: 'code', line: 2, content: 'Name the unit.' });
  expect((await box.run('feedback add', id, '--file', 'code', '--line', 9, '-c', 'No')).code).toBe(1);
  await run(id, '--again');
  expect(newsOf(prompt(2))).toMatch(/code:2 "export \{ life \};".*Name the unit/);
  expect(await box.json('feedback list')).toMatchObject([{ code: { path: 'code', line: 3, status: 'relocated' } }]);
});

test('run --wait works on other issues while a question is open, and resumes on its answer', async () => {
  const { box, spec, other, prompt } = await planned(
    'if [ $N = 1 ]; then sudocode feedback add $SPEC --type request -c "How long?"; else touch code$N; fi',
  );
  const { done } = box.start('run --json --wait --merge --agent bot', spec);
  await vi.waitFor(() => expect(box.record(other).status).toBe('closed'), { timeout: 60_000, interval: 200 });
  const [question] = await box.json('feedback list');
  await box.ok('feedback reply', question.id, 'Ninety minutes.');
  const { code, out } = await done;
  expect([code, ...JSON.parse(out).issues.map(({ outcome }) => outcome)]).toEqual([0, 'merged', 'merged']);
  expect(newsOf(prompt(3))).toContain('Ninety minutes.');
});

test('without --merge, an issue whose files overlap unmerged work waits for that merge', async () => {
  const { box, spec, id, other, run } = await planned('echo $N >> code');
  for (const each of [id, other]) addFields(box, each, 'files: [code]');
  await box.ok('sync');
  box.commit();
  expect(await run(spec)).toMatchObject([
    { ended: 'finished' },
    { outcome: 'waiting', reason: expect.stringContaining(id) },
  ]);
  await box.ok('worktree merge', id);
  expect(await run(spec)).toMatchObject([{ id: other, ended: 'finished' }]);
});

const ASKS_FIRST = '[ $N = 1 ] && { sudocode feedback add $SPEC --type request -c "How long?"; exit; }';
const questionIn = async (box) => (await box.json('feedback list --status all'))[0].id;

test.each([
  ['feedback reply', 'An hour.'],
  ['feedback resolve', '--comment=An hour.'],
])('an agent that comes back to its question after a %s is asking again', async (command, answer) => {
  const { box, id, run } = await planned(
    `${ASKS_FIRST}; touch code; sudocode feedback reply "$(grep -o '\\[[0-9a-f]\\{8\\}\\]' "$NOTES/2" | tr -d '[]')" "For guests too?"`,
  );
  await run(id);
  await box.ok(command, await questionIn(box), answer);
  expect(await run(id, '--merge')).toMatchObject([{ ended: 'asks', questions: [{ content: 'For guests too?' }] }]);
  for (const each of ['status', 'prime', 'feedback list'])
    expect(await box.ok(each), each).toContain('For guests too?');
});

test('news stays at the head of the prompt until an agent has lived to see it', async () => {
  const { box, id, run, prompt } = await planned(`${ASKS_FIRST}; [ $N = 2 ] && exit 1; echo $N > code`);
  await run(id);
  await box.ok('feedback reply', await questionIn(box), 'An hour.');
  for (let n = 2; n <= 4; n++) await run(id, '--again');
  expect([2, 3, 4].map((n) => newsOf(prompt(n)).includes('An hour.'))).toEqual([true, true, false]);
});

test('an answer from a branch that is never merged is kept with the work', async () => {
  const { box, id, run } = await planned(`${ASKS_FIRST}; touch code`);
  await run(id);
  const side = box.worktree('answers');
  await side.ok('feedback reply', await questionIn(box), 'An hour.');
  await run(id, '--merge');
  const replies = async () => (await box.json('feedback list --status all')).map((item) => item.replies.length);
  expect(await replies()).toEqual([1]);
  box.git('worktree remove --force', side.dir);
  expect(await replies()).toEqual([1]);
});

test('a merge warns of what its agent has not seen, committed or not, and of nothing else', async () => {
  const { box, spec, id, other, run } = await planned(`${ASKS_FIRST}; echo one > code$N`);
  await run(id);
  await box.ok('feedback resolve', await questionIn(box), '--comment', 'An hour.');
  await run(id);
  expect((await box.json('worktree merge', id)).warnings).toEqual([]);

  box.commit();
  await run(other);
  await box.ok('feedback add', other, '--file', 'code3', '--line', 1, '-c', 'Use two.');
  await box.ok('issue update', other, '--append', 'And count them.');
  box.edit(spec, (text) => text.replace('are logged', 'are thrown'));
  expect((await box.json('worktree merge', other)).warnings).toEqual([
    expect.stringContaining('has not seen 1 remark'),
    expect.stringContaining('has been edited'),
    expect.stringContaining('FR-2'),
  ]);
});

test('run --merge sends back work whose issue was edited after it was handed in', async () => {
  const { box, id, run, prompt } = await planned('echo $N > code');
  await run(id);
  await box.ok('issue update', id, '--append', 'It must also log.');
  box.commit();
  expect(await run(id, '--merge')).toMatchObject([{ outcome: 'merged' }]);
  expect(prompt(2)).toContain('It must also log.');
});

test('what an agent said as it stopped to ask is not the conclusion of later work', async () => {
  const { box, id, run } = await planned(
    'echo $N > code; [ $N = 1 ] && sudocode feedback add $SPEC --type request -c "How long?" && echo && echo "I cannot go on."; true',
  );
  await run(id);
  await box.ok('feedback reply', await questionIn(box), 'An hour.');
  await run(id, '--again', '--merge');
  expect(await box.show(id)).not.toHaveProperty('close_reason', 'I cannot go on.');
});

test.each(['close $ID --wont-do', 'issue update $ID -s blocked'])(
  '`%s` during a run keeps its work from landing',
  async (command) => {
    const { box, id, run } = await planned(
      `touch code; ID=$SUDOCODE_ISSUE; cd ../../..; SUDOCODE_ISSUE= SUDOCODE_WORKING_DIR= sudocode ${command}; git commit -qam Stop`,
    );
    expect(await run(id, '--merge')).toMatchObject([
      { outcome: 'failed', reason: expect.stringContaining('goes no further') },
    ]);
    expect({ code: box.exists('../code'), commit: box.git('log -1 --format=%s') }).toEqual({
      code: false,
      commit: 'Stop\n',
    });
  },
);

test('work does not land while an earlier question of its agent is open', async () => {
  const { box, id, run } = await planned(`${ASKS_FIRST}; touch code`);
  await run(id);
  await box.ok('comment', id, 'Go on.');
  expect(await run(id, '--merge')).toMatchObject([{ outcome: 'needs_review', ended: 'asks' }]);
});

test('the words that ended an attempt whose checks failed are not committed by a merge', async () => {
  const { box, id, run } = await planned('touch code; echo "key sk-123"');
  addFields(box, id, 'checks: ["false"]');
  await box.ok('sync');
  box.commit();
  await run(id, '--retries', 0);
  await box.ok('worktree merge', id);
  expect(box.git('log -p --all')).not.toContain('sk-123');
});

test('an agent that gave up is shown with its reason', async () => {
  const { box, id, run } = await planned(
    'sudocode issue update $SUDOCODE_ISSUE -s blocked --append "There is no clock."',
  );
  expect(await run(id)).toMatchObject([{ reason: 'bot marked it blocked: There is no clock.' }]);
  expect(await box.ok('status')).toContain('There is no clock.');
});

test('a remark follows a file that the work renames', async () => {
  const { box, id, run } = await planned(
    'if [ $N = 1 ]; then printf "one\\nconst total = 2;\\n" > cart.js; else mv cart.js basket.js; fi',
  );
  await run(id);
  await box.ok('feedback add', id, '--file', 'cart.js', '--line', 2, '-c', 'Use cents.');
  await run(id, '--again');
  expect(await box.json('feedback list')).toMatchObject([{ code: { path: 'basket.js', line: 2 } }]);
});

test('a comment on the issue wakes a run that waits for an answer', async () => {
  const { box, id } = await planned(
    `${ASKS_FIRST}; touch code; sudocode feedback dismiss "$(sudocode feedback list --type request --json | grep -o '[0-9a-f-]\\{36\\}' | head -1)"`,
  );
  const running = box.start('--json run --wait --agent bot', id);
  await expect.poll(() => running.err).toContain('waiting for an answer');
  await box.ok('comment', id, 'An hour.');
  expect(JSON.parse((await running.done).out).issues).toMatchObject([{ ended: 'finished' }]);
});

test("a clash in the issue's own text waits for a person, however often the run is tried", async () => {
  const { box, id, run } = await planned('touch code; [ $N = 2 ] || sudocode issue update $SUDOCODE_ISSUE -d Plain.');
  await box.ok('issue update', id, '-d', 'Either.');
  box.commit();
  await run(id);
  await box.ok('issue update', id, '-d', 'Encrypted.');
  box.commit();
  for (let tries = 0; tries < 2; tries++)
    expect(await run(id, '--merge')).toMatchObject([{ outcome: 'failed', hint: expect.stringContaining('worktrees') }]);
  expect(box.git('log -p --all')).not.toContain('<<<<<<<');
});

test('a request on a requirement holds run --merge until the agent has seen it', async () => {
  const { box, spec, id, run, prompt } = await planned('echo $N > code');
  await run(id);
  await box.ok('feedback add', spec, '--text', 'last an hour', '--type', 'request', '-c', 'Make it slide.');
  box.commit();
  await run(id, '--merge');
  expect(prompt(2)).toContain('Make it slide.');
});

test('an attempt that only asks has not met the new words of a requirement', async () => {
  const { box, spec, id, run } = await planned(
    '[ $N = 1 ] && touch code || sudocode feedback add $SPEC --type request -c "Really a day?"',
  );
  await run(id);
  await box.ok('spec update', spec, '-d', SPEC.replace('an hour', 'a day'));
  box.commit();
  await run(id, '--again');
  await box.ok('worktree merge', id);
  expect((await box.json('spec trace', spec)).requirements[0].state).toBe('changed');
});

test('an open remark on code stays in the inbox after the merge', async () => {
  const { box, id, run } = await planned('echo one > code');
  await run(id);
  await box.ok('feedback add', id, '--file', 'code', '--line', 1, '-c', 'Name it.');
  await box.ok('worktree merge', id);
  expect(await box.ok('feedback list')).toContain('Name it.');
});
