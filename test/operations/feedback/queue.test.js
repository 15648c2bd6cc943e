import { expect, test } from 'vitest';
import { ask, planned } from '../../support/team.js';

test('the list folds what needs nobody, and never a question on a live document', async () => {
  const { box, spec, ids } = await planned();
  const old = await box.spec('Old');
  await box.ok('feedback add', spec, ids[0], '-c', 'Built as written.');
  await box.ok('feedback add', spec, ids[1], '-c', 'Still at it.');
  await box.ok('feedback add', old, '--type', 'request', '-c', 'Forgotten?');
  await ask(box, spec, ids[0]);
  await box.ok('close', ids[0]);
  await box.ok('spec delete', old);
  const text = await box.ok('feedback list');
  expect(text).toMatch(/Which port[^]*Still at it[^]*2 more .* --all/);
  expect(text).not.toMatch(/Built as written|Forgotten/);
  expect(await box.ok('feedback list --all')).toMatch(/Built as written/);
  expect(await box.json('feedback list')).toHaveLength(4);
});

test('several items close together, or not at all', async () => {
  const { box, spec, ids } = await planned();
  const items = [await ask(box, spec, ids[0]), await ask(box, spec, ids[1])];
  await box.error('feedback resolve', items[0], 'ffffffff');
  expect(await box.json('feedback list')).toHaveLength(2);
  expect(await box.json('feedback resolve', ...items)).toMatchObject([{ resolved: true }, { resolved: true }]);
  expect(await box.json('feedback dismiss', items[0])).toMatchObject({ id: items[0] });
});

test("an item is given and shown by its file's line", async () => {
  const { box, spec } = await planned();
  const lineOf = (text) =>
    box
      .markdown(spec)
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1;
  const file = `.sudocode/${box.fileOf(spec)}`;
  const { id, location } = await box.json('feedback add', `${file}:${lineOf('FR-2')}`, '-c', 'Why?');
  expect(location.text).toContain('FR-2');
  const [, inPath, inGutter] = /md:(\d+)\n +(\d+) │/.exec(await box.ok('feedback list'));
  expect(inGutter).toBe(inPath);
  expect((await box.json('feedback relocate', id, `${spec}:${lineOf('FR-3')}`)).location.text).toContain('FR-3');
  expect((await box.error('feedback add', `${file}:2`, '-c', 'No.')).code).toBe('bad_line');
});
