import { expect, test } from 'vitest';
import { Sandbox, legacyIssue, legacyLink, setField } from '../../support/sandbox.js';

const examine = async (box, ...flags) => {
  const { code, out } = await box.run('doctor --json', ...flags);
  return { code, ...JSON.parse(out) };
};
const codes = ({ findings }) => findings.map(({ code, id }) => `${code} ${id}`).sort();
const waiting = (id, to, fields) => legacyIssue(id, { relationships: [legacyLink(id, 'depends-on', to)], ...fields });

test('a sound workspace has no findings', async () => {
  const box = await Sandbox.init();
  await box.issue('A', '-d', 'An example: `[[i-none]]`, and [[a wiki page]].');
  expect(await box.ok('validate --strict')).toBe('No problems found.\n');
});

test('errors exit 1, each with its line', async () => {
  const box = Sandbox.legacy([waiting('a', 'b'), waiting('b', 'a'), legacyIssue('c'), legacyIssue('d')]);
  await box.ok('ready');
  box.edit('c', setField('priority', 'urgnet'));
  box.write('issues/z.md', box.markdown('d'));
  const result = await examine(box);
  expect([result.code, codes(result)]).toEqual([1, ['cycle a', 'repeated_id d', 'unreadable c']]);
  const { path, line } = result.findings.find(({ code }) => code === 'cycle');
  expect(box.read(path).split('\n')[line - 1]).toBe('depends_on: [b]');
});

test('warnings exit 1 only with --strict', async () => {
  const box = Sandbox.legacy([
    waiting('dangling', 'gone'),
    legacyIssue('mention', { content: 'See [[i-q7w8]].' }),
    legacyIssue('twin1', { title: 'Fix the login' }),
    legacyIssue('twin2', { title: 'fix login.' }),
    legacyIssue('stuck', { status: 'blocked' }),
    legacyIssue('epic', { status: 'closed' }),
    legacyIssue('slow', { parent_id: 'epic', priority: 4 }),
    waiting('urgent', 'slow', { priority: 0 }),
  ]);
  expect(codes(await examine(box))).toEqual([
    'blocked_by_nothing stuck',
    'broken_link dangling',
    'broken_mention mention',
    'duplicate twin2',
    'open_children epic',
    'priority_inversion slow',
  ]);
  expect([(await examine(box)).code, (await examine(box, '--strict')).code]).toEqual([0, 1]);
});

test('an approved spec is held to more', async () => {
  const box = await Sandbox.init();
  const spec = await box.spec('Spec', '-d', 'Intro\n- FR-1: cited\n- FR2: Retries: TBD');
  await box.issue('Covers FR1', '--implements', spec);
  expect(codes(await examine(box))).toEqual([]);
  await box.ok('spec update', spec, '-s', 'approved');
  const result = await examine(box);
  expect(codes(result)).toEqual(
    ['no_acceptance_criteria', 'tbd', 'uncited_requirement'].map((code) => `${code} ${spec}`),
  );
  expect(result.findings.at(-1).message).toMatch(/cites FR2\.$/);
});

test('--fix rebuilds a truncated JSONL file from the markdown, and keeps the damaged line', async () => {
  const box = await Sandbox.init();
  for (const title of 'ABC') await box.issue(title);
  const whole = box.commit().records();
  const cut = box.read('issues.jsonl').slice(0, box.read('issues.jsonl').indexOf('\n') + 60);
  box.write('issues.jsonl', cut);
  expect([await box.titles(), (await examine(box)).code]).toEqual([['A', 'B', 'C'], 1]);
  expect(await examine(box, '--fix')).toMatchObject({ code: 0, findings: [] });
  expect([box.records(), box.recovered()]).toEqual([whole, expect.stringContaining(cut.split('\n')[1])]);
});

test('--fix leaves a damaged line that is the only copy', async () => {
  const box = Sandbox.legacy([legacyIssue('i-1')]);
  box.write('issues.jsonl', `{"id":"i-0","title":"Only cop\n${box.read('issues.jsonl')}`);
  expect([(await examine(box, '--fix')).code, box.read('issues.jsonl')]).toEqual([
    1,
    expect.stringContaining('Only cop'),
  ]);
});
