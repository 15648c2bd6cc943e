import { expect, test } from 'vitest';
import { replacing, Sandbox } from '../../support/sandbox.js';
import { addFields } from '../../support/work.js';

const [PORT, TOKENS, ERRORS] = [
  'The server listens on a port that the operator chooses.',
  'A session token expires one hour after it was issued.',
  'Every error is written to the log with its time.',
];
const listOf = (...texts) => texts.map((text, i) => `- AUTH-0${i + 1}: ${text}`).join('\n');
const rowsOf = async (box, spec) => (await box.json('spec trace', spec)).requirements;
const statesOf = async (box, spec) => (await rowsOf(box, spec)).map(({ state }) => state).join(' ');

async function cited(content, body = listOf(PORT, TOKENS, ERRORS)) {
  const box = await Sandbox.init();
  const spec = await box.spec('Auth', '-d', body, '--status', 'approved');
  const id = await box.issue('Build', '--implements', spec, '-d', content);
  const rewrite = (...texts) => box.ok('spec update', spec, '-d', listOf(...texts));
  return { box: box.commit(), spec, id, rewrite };
}

test('work follows a requirement that is renumbered and reworded in one edit, also with no history', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02');
  await box.ok('close', id);
  box.commit();
  await rewrite(TOKENS.replace('one hour', 'one day'), ERRORS);
  expect((await rowsOf(box, spec))[0]).toMatchObject({ state: 'changed', was: expect.stringContaining('one hour') });
  expect(await box.ok('status')).toContain('AUTH-01 of');

  const shallow = new Sandbox();
  shallow.git('clone -q --depth 1', `file://${box.commit().dir}`, '.');
  expect(await statesOf(shallow, spec)).toBe('changed unplanned');
  expect((await rowsOf(shallow, spec))[0].why_unknown).toContain('shallow');
});

test('two requirements with the same words stay two', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02', listOf(PORT, PORT));
  await box.ok('close', id);
  expect(await statesOf(box.commit(), spec)).toBe('unplanned done');
  await rewrite(ERRORS, PORT, PORT);
  expect(await statesOf(box, spec)).toBe('unplanned unplanned done');
});

test('an open issue keeps the requirement that it meant when the labels shift, and is told', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02');
  await rewrite(TOKENS, ERRORS);
  expect(await statesOf(box.commit(), spec)).toBe('planned unplanned');
  expect(await box.ok('doctor')).toContain('AUTH-01');
  expect((await box.run('close', id)).err).toContain('AUTH-01');
  expect(await statesOf(box, spec)).toBe('done unplanned');
});

test('the old words are shown though no commit had them', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02');
  await rewrite(PORT, TOKENS.replace('one hour', 'two hours'), ERRORS);
  await box.ok('close', id);
  await rewrite(PORT, TOKENS.replace('one hour', 'one day'), ERRORS);
  expect((await rowsOf(box.commit(), spec))[1].was).toContain('two hours');
});

test('acceptances survive a merge and a renumbering', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-01 to AUTH-03');
  await box.ok('close', id);
  box.commit();
  const reworded = [PORT, TOKENS, ERRORS].map((text) => text.replace('.', ', always.'));
  await rewrite(...reworded);
  await box.diverge(
    () => box.ok('spec accept', spec, 'AUTH-01'),
    () => box.ok('spec accept', spec, 'auth-2'),
  );
  box.tryGit('merge -q --no-edit theirs');
  await box.ok('resolve-conflicts');
  expect(await statesOf(box.commit(), spec)).toBe('done done changed');
  await rewrite('Something else entirely.', ...reworded);
  expect(await statesOf(box, spec)).toBe('unplanned done done changed');
});

test('a label with a spec before it belongs to that spec alone', async () => {
  const { box, spec } = await cited('Nothing.');
  const other = await box.spec('Other', '-d', listOf(ERRORS, PORT));
  const id = await box.issue('Both', '--implements', spec, '-d', `${other}#AUTH-02 and AUTH-01`);
  await box.ok('link', id, other, '--type', 'implements');
  expect([await statesOf(box, spec), await statesOf(box, other)]).toEqual([
    'planned unplanned unplanned',
    'planned planned',
  ]);
});

test('covers: overrules the labels that the text mentions', async () => {
  const { box, spec, id } = await cited('Unlike AUTH-01.');
  addFields(box, id, `covers: [${spec}#AUTH-03]`);
  expect(await statesOf(box, spec)).toBe('unplanned unplanned planned');
});

test('citing a label that does not exist is a warning', async () => {
  const { box, spec } = await cited('AUTH-01');
  expect((await box.run('issue create Typo --implements', spec, '-d', 'AUTH-09')).err).toContain('AUTH-09');
  expect(await box.ok('doctor')).toContain('AUTH-09');
});

test('what release 1.2 recorded reads as it did', async () => {
  const { box, spec, id } = await cited('FR-1', '- FR-1: Use `max_jobs` <= 5.\n- FR-2: Log.');
  box.edit(id, replacing('status: open', `status: closed\nmet: ${spec} FR-1=bf4c56`));
  expect(await statesOf(box.commit(), spec)).toBe('done unplanned');
  box.edit(spec, replacing('<= 5', '<= 6'));
  expect(await statesOf(box, spec)).toBe('changed unplanned');
});

test('an issue keeps what it meant though one commit brings both it and the renumbering', async () => {
  const { box, spec, rewrite } = await cited('Nothing.');
  const id = await box.issue('Expire', '--implements', spec, '-d', 'AUTH-02');
  await rewrite(PORT, 'Accounts lock.', TOKENS, ERRORS);
  await box.commit().ok('close', id);
  expect(await statesOf(box, spec)).toBe('unplanned unplanned done unplanned');
  expect(await box.ok('doctor')).toContain('cites AUTH-01, AUTH-02, AUTH-04');
});

test('a parent has not done what its dropped child was for', async () => {
  const { box, spec, id } = await cited('AUTH-01 to AUTH-03');
  await box.ok('close --wont-do', await box.issue('Do AUTH-02', '--parent', id));
  await box.ok('close', id);
  expect(await statesOf(box, spec)).toBe('done unplanned done');
});

test('the trace says when finished work counts for nothing any more', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02', `## Port\n\n${PORT}`);
  await box.ok('close', id);
  box.commit();
  await rewrite(PORT);
  expect(await box.ok('spec trace', spec)).toContain('before the spec had labels');
});

test('a citation that is added later leaves the earlier ones with what they meant', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02');
  await rewrite(PORT, 'Accounts lock.', TOKENS, ERRORS);
  await box.commit().ok('issue update', id, '--append', 'Also AUTH-04.');
  expect(await statesOf(box.commit(), spec)).toBe('unplanned unplanned planned planned');
});

test('what a later spec supersedes stays superseded through a renumbering', async () => {
  const { box, spec, rewrite } = await cited('Nothing.');
  addFields(box, await box.spec('Later', '--status', 'approved'), `supersedes: [${spec}#AUTH-02]`);
  box.commit();
  await rewrite(PORT, 'Accounts lock.', TOKENS);
  expect(await statesOf(box, spec)).toBe('unplanned unplanned superseded');
});

test('an issue that is filed as closed records what it met', async () => {
  const { box, spec, rewrite } = await cited('Nothing.');
  await box.issue('Did AUTH-02', '--implements', spec, '-s', 'closed');
  await rewrite(PORT, TOKENS.replace('one hour', 'one day'));
  expect(await statesOf(box.commit(), spec)).toBe('unplanned changed');
});

test('a label that is corrected in the title alone still means the old requirement in the body', async () => {
  const { box, spec, id, rewrite } = await cited('AUTH-02');
  await rewrite(PORT, 'Accounts lock.', TOKENS);
  await box.commit().ok('issue update', id, '--title', 'Build AUTH-03');
  expect(await statesOf(box.commit(), spec)).toBe('unplanned unplanned planned');
});
