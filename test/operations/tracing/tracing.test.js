import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, replacing, setField } from '../../support/sandbox.js';
import { ask, planned } from '../../support/team.js';
import { addFields, addScript, startWorktree, writeCode } from '../../support/work.js';

const states = async (box, spec) =>
  Object.fromEntries((await box.json('spec trace', spec)).requirements.map(({ label, state }) => [label, state]));
const reword = (box, spec) => box.edit(spec, replacing('an hour', 'a day'));
const reasons = async (box, place) =>
  (await box.json('why', place)).issues.map(({ id, evidence }) => `${id} ${evidence[0].type}`);

function shallowCopy(box) {
  const copy = new Sandbox();
  copy.git('clone -q --depth 1', `file://${box.dir}`, '.');
  return copy;
}

async function built(...flags) {
  const {
    box,
    spec,
    ids: [other, id],
  } = await planned(...flags);
  writeCode(box, 'tokens.js', 'export const HOURS = 1;\n');
  await box.ok('close', id, '-r', 'One constant holds it.');
  return { box: box.commit('Add tokens'), spec, id, other };
}

describe('a requirement that is reworded after its work', () => {
  test('shows wherever people look, and goes with an acceptance', async () => {
    const { box, spec } = await built();
    reword(box, spec);
    expect(await states(box, spec)).toEqual({ 'FR-1': 'planned', 'FR-2': 'changed', 'FR-3': 'unplanned' });
    const commands = ['status', 'prime', 'doctor', `spec progress ${spec}`];
    for (const command of commands) expect(await box.ok(command)).toMatch(/FR-2.* changed after|Changed since.*FR-2/);
    expect(await box.ok('spec trace', spec)).toMatch(/was FR-2: Tokens last an hour[^]*now FR-2: Tokens last a day/);
    expect((await box.run('close', spec)).err).toContain('FR-2');
    expect((await box.run('spec trace --check')).code).toBe(1);
    expect((await box.error('spec accept', spec, 'FR-9')).hint).toContain('FR-1, FR-2, FR-3');
    await box.ok('spec accept', spec);
    for (const command of commands) expect(await box.ok(command)).not.toMatch(/changed after|Changed since/);
    box.edit(spec, replacing('a day', 'a week'));
    expect((await states(box, spec))['FR-2']).toBe('changed');
  });

  test.each(['worktree', 'run'])('is changed when work by %s from the old words lands after it', async (how) => {
    const {
      box,
      spec,
      ids: [, id],
    } = await planned();
    await addScript(box, 'agents.script', 'echo 1 > code');
    if (how === 'run') await box.ok('run', id, '--agent', 'script');
    const tree = await startWorktree(box, id);
    reword(box, spec);
    box.commit();
    expect(await tree.ok('context', id)).toMatch(/It was:\n\n.*an hour[^]*It is now:\n\n.*a day/);
    await box.ok('worktree merge', id);
    expect((await states(box, spec))['FR-2']).toBe('changed');
  });

  test('is judged from the closing commit where nothing was recorded, unless the clone is shallow', async () => {
    const {
      box,
      spec,
      ids: [, id],
    } = await planned();
    box.edit(id, setField('status', 'closed'));
    expect((await states(box, spec))['FR-2']).toBe('done');
    reword(box.commit(), spec);
    expect((await states(box.commit(), spec))['FR-2']).toBe('changed');
    expect(await shallowCopy(box).ok('spec trace --check', spec)).toContain('shallow');
  });

  test('is superseded by a later spec, once that is approved', async () => {
    const { box, spec, id } = await built();
    reword(box, spec);
    const later = await box.spec('Refresh');
    addFields(box, later, `supersedes: [${spec}#FR-2]`);
    expect((await states(box, spec))['FR-2']).toBe('changed');
    await box.ok('spec approve', later);
    expect([(await states(box, spec))['FR-2'], (await box.json('status')).reworded]).toEqual(['superseded', []]);
    for (const command of [`show ${spec}`, `context ${id}`, 'why tokens.js'])
      expect(await box.ok(command)).toContain(later);
  });
});

test('a spec with no labels is traced by section, and a new section is no change', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec('S', '-d', '## Port\n\nAny port.\n\n## Tokens\n\nThey last an hour.');
  await box.ok('close', await box.issue('All', '--implements', spec));
  box.commit().edit(spec, (text) => `${text.replace('## Port', '## The port')}\n## Notes\n\nLater.\n`);
  reword(box, spec);
  expect(await states(box, spec)).toEqual({ 'The port': 'done', Tokens: 'changed', Notes: 'unplanned' });
  await box.ok('spec accept', spec, 'Tokens');
  expect([(await box.run('spec trace --check')).code, (await box.json('status')).reworded]).toEqual([0, []]);
});

describe('why', () => {
  test.each(['--track-jsonl', '--ignore-jsonl'])(
    'gives the issue, its conclusion, requirement and answers, past a rename (init %s)',
    async (flag) => {
      const { box, spec, id } = await built(flag);
      const question = (await box.json('feedback add', spec, id, '--text', 'an hour', '-c', 'Sliding?')).id;
      await box.ok('feedback resolve', question, '-c', 'Fixed.');
      box.git('mv tokens.js expiry.js');
      writeCode(box, 'expiry.js', '// Limits\nexport const HOURS = 1;\n');
      expect(await box.ok('why expiry.js:1')).toContain('not committed');
      expect(await box.commit().ok('why expiry.js:2')).toMatch(
        /Add tokens[^]*One constant[^]*Tokens last an hour[^]*Sliding\? → Fixed\./,
      );
      expect(await box.ok('why expiry.js:1')).toContain('Nothing ties it');
      expect((await box.show(id)).commits.map(({ subject }) => subject)).toEqual(['Add tokens']);
    },
  );

  test('ranks a name, a move, the branch and the files, also where git ignores the markdown', async () => {
    const box = Sandbox.legacy([
      ...['i-name', 'i-move', 'i-side', 'i-none'].map((id) => legacyIssue(id)),
      legacyIssue('i-file', { status: 'closed', files: ['src'] }),
      legacyIssue('i-late', { status: 'closed', files: ['src'], created_at: '2999-01-01T00:00:00Z' }),
    ]);
    box.git('switch -qc feat');
    writeCode(box, 'src/a.js', 'a\n');
    await box.ok('claim i-move');
    await box.commit('Start, for i-name.').ok('close i-side');
    box.commit().git('switch -q main');
    box.git('merge -q --no-ff --no-edit feat');
    expect(await reasons(box, 'src/a.js:1')).toEqual(['i-name named', 'i-move moved', 'i-side branch']);
    writeCode(box, 'src/b.js', 'b\n');
    expect(await reasons(box.commit('Tidy up.'), 'src/b.js:1')).toEqual(['i-file files']);
    expect((await box.show('i-side')).commits.map(({ evidence }) => evidence).sort()).toEqual(['branch', 'moved']);
  });

  test('says what cannot be known', async () => {
    const { box } = await built();
    writeCode(box, 'logo.png', 'a\0b');
    writeCode(box.commit(), 'new.js', 'x');
    const expected = {
      'gone.js': 'not a file',
      'tokens.js:2': 'no line 2',
      'new.js': 'does not track',
      'logo.png:1': 'binary',
      '../x': 'outside',
    };
    for (const [place, words] of Object.entries(expected))
      expect((await box.error('why', place)).message).toContain(words);
    expect(await shallowCopy(box).json('why tokens.js:1')).toMatchObject({
      commit: null,
      issues: [],
      notes: [expect.stringContaining('shallow')],
    });
  });
});

test('a digest compares two states, and history takes the same --since', async () => {
  const { box, spec, id, other } = await built();
  box.git('tag v1');
  const [dropped, filed] = [await box.issue('Gold taps'), await box.issue('New')];
  await box.ok('update', other, '--title', 'Listen <b>*now*</b>', '-s', 'closed');
  await box.ok('close --wont-do', dropped);
  await ask(box, spec, filed);
  reword(box, spec);
  expect(await box.commit().json('digest --since v1')).toMatchObject({
    done: [{ id: other }],
    dropped: [{ id: dropped }],
    opened: [{ id: filed }],
    requirements: [{ spec, label: 'FR-2' }],
    waiting: [{ content: 'Which port?' }],
  });
  expect(await box.ok('digest --since v1 --release-notes')).toBe(
    `## Server\n\n- Listen \\<b\\>\\*now\\*\\</b\\> (${other})\n`,
  );
  expect((await box.json('digest --since 2w')).done).toHaveLength(2);
  expect((await box.error('digest --since v9')).code).toBe('invalid_value');
  expect([
    (await box.json('history --since v1', id)).length,
    (await box.json('history --since v1', other)).length,
  ]).toEqual([0, 1]);
});

test('breakdown names the tasks that changed, and --update rewrites only the untouched issues', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec(
    'S',
    '-d',
    [1, 2, 3, 4].map((n) => `### T-${n}: Step ${n}\nDo it ${n < 4 ? 'once' : 'well'}.`).join('\n'),
  );
  const ids = (await box.json('spec breakdown', spec)).issues.map(({ id }) => id);
  await box.ok('claim', ids[1]);
  for (const id of ids.slice(2)) await box.ok('update', id, '--append', 'Mine.');
  box.edit(spec, (text) => text.replaceAll('once', 'twice'));
  const differences = async (flags) =>
    (await box.json(`spec breakdown${flags}`, spec)).issues.map(({ differs }) => differs);
  expect(await differences('')).toEqual(['outdated', 'started', 'edited', null]);
  expect(await differences(' --update')).toEqual(['updated', 'started', 'edited', null]);
  expect(ids.map((id) => box.markdown(id).includes('twice'))).toEqual([true, false, false, false]);
});
