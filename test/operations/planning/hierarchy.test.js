import { describe, expect, test } from 'vitest';
import { openWorkspace } from '../../../src/index.js';
import { Sandbox, replacing, setField } from '../../support/sandbox.js';

async function epicWithChild(...flags) {
  const box = await Sandbox.init('--no-merge-driver');
  const epic = await box.issue('Epic', '-p', 0, ...flags);
  return [box, epic, await box.issue('Child', '--parent', epic)];
}

test('the child of a waiting epic waits in ready, blocked, plan and claim, and is freed with it', async () => {
  const [box, epic, child] = await epicWithChild();
  const first = await box.issue('First', '--blocks', epic);
  expect(await box.ready()).toEqual([first]);
  expect(await box.ok('blocked')).toContain(`through ${epic}, waits for ${first}`);
  expect((await box.json('plan')).waves.map(({ issues }) => issues[0].id)).toEqual([first, child, epic]);
  expect((await box.error('claim', child)).message).toContain(`through ${epic}`);
  expect((await box.json('close', first))[0].unblocked.sort()).toEqual([epic, child].sort());
});

test('a container comes last, and it and a missing blocker are marked', async () => {
  const [box, epic, child] = await epicWithChild();
  box.edit(child, replacing('uuid:', 'depends_on: [i-gone00]\nuuid:'));
  const marked = [
    { id: child, missing_blockers: ['i-gone00'] },
    { id: epic, container: true },
  ];
  expect([(await box.json('ready')).issues, await openWorkspace(box.dir).ready()]).toMatchObject([marked, marked]);
  expect(await box.ok('ready')).toMatch(/\[missing blocker i-gone00\] Child\n.*\[container\] Epic/);
});

test('ready and blocked take filters', async () => {
  const [box, epic, child] = await epicWithChild('-a', 'dana');
  const spec = await box.spec('Spec');
  const bug = await box.issue('Bug', '--type', 'bug', '--implements', spec, '-p', 1, '-a', 'bo');
  const idsFor = async (...words) => (await box.json(...words)).issues.map(({ id }) => id);
  expect(await idsFor('ready --parent', epic)).toEqual([child]);
  expect(await idsFor('ready --unassigned')).toEqual([child]);
  for (const flags of [`--spec ${spec}`, '-p 1', '--type bug']) expect(await idsFor(`ready ${flags}`)).toEqual([bug]);
  await box.ok('dep add', bug, epic);
  expect([await idsFor('blocked --type bug'), await idsFor('blocked --type spec')]).toEqual([[bug], []]);
});

describe('deferring', () => {
  test('hides an issue and all under it until the day, when nothing is written', async () => {
    const [box, epic, child] = await epicWithChild();
    const on = (day) => box.with({ now: () => new Date(2030, 0, day, 12) });
    await on(1).ok('defer', epic, '--until', '2w');
    expect(box.commit().markdown(epic)).toContain('defer_until: "2030-01-15"');
    expect([await on(14).ready(), (await on(14).json('status')).issues.deferred]).toEqual([[], 2]);
    expect((await on(14).json('plan')).deferred).toHaveLength(2);
    expect((await on(14).error('claim', child)).message).toContain(`deferred until 2030-01-15 through ${epic}`);
    expect([await on(15).ready(), box.dirty()]).toEqual([[child, epic], '']);
  });

  test('can be typed as a status, which undefer respells', async () => {
    const [box, epic] = await epicWithChild();
    box.edit(epic, (text) => setField('status', 'Deferred')(text).replace('---\n', '---\n# mine\n'));
    expect([await box.ready(), (await box.json('list --status deferred')).length]).toEqual([[], 2]);
    await box.ok('undefer', epic);
    expect([(await box.ready()).length, box.markdown(epic)]).toEqual([
      2,
      expect.stringMatching(/# mine.*status: open/s),
    ]);
  });

  test('refuses a day that is past or unclear, and doctor names one in a file', async () => {
    const [box, epic] = await epicWithChild();
    for (const until of ['2001-01-01', '01/02/2099', 'soon'])
      expect((await box.error('defer', epic, '--until', until)).code).toBe('invalid_value');
    box.edit(epic, replacing('uuid:', 'defer_until: soon\nuuid:'));
    expect([await box.ready(), (await box.json('doctor')).findings]).toMatchObject([[], [{ code: 'bad_deferral' }]]);
  });
});

test('what is closed without being done is told apart, in lists and in progress', async () => {
  const box = await Sandbox.init('--no-merge-driver');
  const spec = await box.spec('Spec', '-d', '- [x] a\n- [?] b\n- [] c\n- [~] d');
  const ids = [];
  for (const title of 'ABCDE') ids.push(await box.issue(title, '--implements', spec));
  await box.ok('close', ids[0], '-r', 'Duplicate rows are now merged.');
  await box.ok('close', ids[1], '--wont-do', '-r', 'Too costly');
  await box.ok('close', ids[2], '--duplicate-of', ids[0]);
  box.edit(ids[3], setField('status', 'wontfix'));
  expect((await box.ok('list')).match(/won't do|duplicate|closed/g)).toEqual([
    "won't do",
    'duplicate',
    "won't do",
    'closed',
  ]);
  expect(await box.ok('spec progress', spec)).toMatch(/1 of 2 done, and 3 dropped.*1 of 3 done, and 1 obsolete/s);
  await box.ok('check', spec, 'c');
  await box.ok('reopen', ids[3]);
  expect(await box.json('spec progress', spec)).toMatchObject({ issues: { total: 3 }, checklist: { done: 2 } });
});

describe('breakdown', () => {
  async function wavesOf(body) {
    const box = await Sandbox.init('--no-merge-driver');
    await box.ok('spec breakdown', await box.spec('Plan', `--description=${body}`));
    return [(await box.json('plan')).waves.map(({ issues }) => issues.map(({ title }) => title).join('')), box];
  }

  test('follows [P], past finished tasks, and makes tags of story labels', async () => {
    const tasks = [
      '[ ] T1 A',
      '[x] T2 X',
      '[ ] T3 [P] [US1,US2] B',
      '[ ] T4 [P] C',
      '[ ] T5 D (depends on T6)',
      '[ ] T6 E',
    ];
    const [waves, box] = await wavesOf(tasks.map((task) => `- ${task}`).join('\n'));
    expect([waves.slice(0, 3), await box.json('list --tag US2')]).toMatchObject([
      ['AE', 'BC', 'D'],
      [{ title: 'B', tags: ['US1', 'US2'] }],
    ]);
  });

  test.each(['[["2"], ["1", "3"]]', '[{"id": 0, "tasks": [2]}, {"id": 1, "tasks": ["1", "3", "9"]}]'])(
    'follows the waves %s',
    async (waves) => {
      const body = `- [ ] 1. A\n- [ ] 2. B\n- [ ] 3. C\n\n\`\`\`json\n{"waves": ${waves}}\n\`\`\``;
      expect((await wavesOf(body))[0]).toEqual(['B', 'AC']);
    },
  );
});
