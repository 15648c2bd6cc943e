import { expect, test } from 'vitest';
import { Sandbox, replacing } from '../../support/sandbox.js';

const LINE = 'Tokens expire after a reasonable time.';

async function commented() {
  const box = await Sandbox.init();
  const spec = await box.spec('Sign-in', '-d', `# Tokens\n\n${LINE}\nTokens are stored hashed.`);
  const issue = await box.issue('Work');
  const { id } = await box.json(
    'feedback add',
    spec,
    issue,
    '-t',
    'reasonable',
    '--type',
    'request',
    '-c',
    'How long?',
  );
  return { box: box.commit(), spec, issue, id, location: async () => (await box.json('feedback show', id)).location };
}

test('feedback follows an edit, which rewrites no issue', async () => {
  const { box, spec, issue, id } = await commented();
  box.edit(spec, replacing(LINE, 'New line.\nTokens expire after a short time.'));
  const screen = await box.ok('feedback list');
  const [, fileLine] = screen.match(new RegExp(`${box.fileOf(spec)}:(\\d+)`));
  expect(box.markdown(spec).split('\n')[fileLine - 1]).toBe('Tokens expire after a short time.');
  expect(screen).toMatch(
    new RegExp(`request  ${id.slice(0, 8)}  from ${issue}.*${fileLine} │ .*short.* was │ ${LINE}`, 's'),
  );
  expect(JSON.parse((await box.json('feedback list'))[0].anchor)).toMatchObject({
    line_number: 4,
    anchor_status: 'relocated',
  });
  expect(box.dirty()).not.toContain('issues');
});

test('it goes stale with its text, and revives when the edit is undone', async () => {
  const { box, spec, location } = await commented();
  box.edit(spec, replacing(`${LINE}\n`, ''));
  expect(await box.ok('feedback stale')).toMatch(/STALE.*relocate \w+ s-\w+:\d/s);
  expect((await box.json('status')).feedback).toEqual({ open: 1, requests: 1, unanswered: 1, stale: 1 });
  box.git('checkout -q .');
  expect(await location()).toMatchObject({ status: 'valid', line: 3 });
});

test('it can be moved, dismissed with an answer, and reopened, by a prefix of its id', async () => {
  const { box, id, location } = await commented();
  await box.ok('feedback relocate', id.slice(0, 4), '--text', 'hashed');
  expect((await location()).line).toBe(4);
  await box.ok('feedback dismiss', id.slice(0, 4), '-c', '15 minutes');
  expect(await box.json('feedback list')).toEqual([]);
  expect(await box.clone().json('feedback list')).toHaveLength(1);
  expect(await box.commit().clone().ok('feedback list --status dismissed')).toContain('Dismissed: 15 minutes');
  await box.ok('feedback reopen', id);
  expect(await box.json('feedback list --type request')).toHaveLength(1);
});

test('show --content prints feedback under its line', async () => {
  const { box, spec } = await commented();
  expect(await box.ok('spec show --content', spec)).toMatch(/3 │ Tokens expire.*\n.*request.*\n.*How long\?\n4 │/);
});

test('a place that is absent, repeated or out of range is an error that helps', async () => {
  const { box, spec } = await commented();
  const refusal = async (...place) => (await box.error('feedback add', spec, '-c', 'x', ...place)).message;
  expect(await refusal('-t', 'Tokens')).toMatch(/3 lines.*\n {2}1: # Tokens/);
  expect(await refusal('-t', 'stored plainly')).toContain('4: Tokens are stored hashed.');
  expect(await refusal('-l', 9)).toContain('lines 1 to 4');
  expect(await box.ok('feedback add', spec, '-l', 2, '-c', 'x')).toContain('Line 2 is blank');
});

test('feedback from no issue is kept by its target, and may come from stdin with no anchor', async () => {
  const { box, spec } = await commented();
  const item = await box.with({ stdin: 'All good\n' }).json('feedback add', spec, '-c', '-');
  expect(item).toMatchObject({ feedback_type: 'comment', content: 'All good', from_id: null, location: null });
  expect(box.markdown(spec)).toContain('All good');
});
