import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findRepository } from '../../src/git/find-repository.js';
import { Sql } from '../../src/store/cache/sqlite.js';
import { Sandbox, legacyIssue, legacyLink, replacing, setField } from '../support/sandbox.js';

/** Enough, and large enough, for a first run to take its short cuts. */
async function tracked() {
  const issue = (n) =>
    legacyIssue(`i-${n}`, {
      content: `Text ${n} `.repeat(900).trim(),
      relationships: n % 2 ? [legacyLink(`i-${n}`, 'blocks', `i-${n - 1}`)] : [],
    });
  const box = Sandbox.legacy(Array.from({ length: 60 }, (_, n) => issue(n)));
  await box.ok('init --track-markdown');
  await box.ok('sync');
  await box.ok('feedback add i-2 i-4 --line 1 --content Why');
  return box.commit();
}

const answers = async (box) => {
  const outputs = [];
  for (const words of [
    'issue list --limit 0 --here',
    'ready --here',
    'feedback list --here',
    'doctor',
    'sync --status',
  ])
    outputs.push((await box.run(`--json ${words}`)).out);
  return outputs;
};

test('a clone and a new worktree answer as the checkout that read every file', async () => {
  const box = await tracked();
  box.edit('i-1', replacing('priority: 2', 'priority: high # by hand'));
  box.edit('i-3', setField('status', 'closed'));
  box.edit('i-7', setField('priority', 'urgnet'));
  for (const id of ['i-2', 'i-4']) box.edit(id, (text) => text.replaceAll('\n', '\r\n'));
  box.write('issues/a.md', box.read(box.fileOf('i-5')).replace('Text 5', 'Copy'));
  box.write('issues.jsonl', box.read('issues.jsonl').replace('"title":"', '"title":"By script '));
  const expected = await answers(box.commit());
  expect(await answers(box.clone())).toEqual(expected);
  expect(await answers(box.worktree('side'))).toEqual(expected);
});

test("nothing that is only in the main checkout's cache reaches a new worktree, or ends a claim", async () => {
  const box = await tracked();
  const expected = await answers(box);
  await box.ok('issue close i-1');
  await box.ok('issue update i-2 -d Changed');
  await box.ok('issue delete --hard i-6');
  await box.issue('Uncommitted');
  const [side, other] = [box.worktree('side'), box.worktree('other')];
  expect(await answers(side)).toEqual(expected);
  await side.ok('claim --here i-1');
  expect(await other.ready()).not.toContain('i-1');
  fs.rmSync(path.join(other.dir, '.sudocode', other.fileOf('i-9')));
  expect(await other.titles()).toHaveLength(59);
});

test('a clone renews a seal that the same edit of file and line has outdated, so that the file can go back', async () => {
  const box = await tracked();
  await box.ok('issue update i-1 i-2 --priority 1');
  box.edit('i-1', setField('priority', 0));
  box.editRecord('i-1', { priority: 0 });
  const clone = box.commit().clone();
  expect((await clone.json('sync')).steps).toMatchObject([{ id: 'i-1', jsonl: 'update' }]);
  clone.edit('i-1', setField('priority', 1));
  expect((await clone.show('i-1')).priority).toBe(1);
});

const many = (count) =>
  Array.from({ length: count }, (_, n) => legacyIssue(`i-${n}`, { content: `Text ${n} `.repeat(900) }));

test('where markdown is ignored, a first run writes the files and keeps a base for each, with or without them there', async () => {
  const box = Sandbox.legacy(many(60));
  expect((await box.json('sync')).steps).toHaveLength(60);
  for (const [id, dropsCache] of [
    ['i-1', false],
    ['i-2', true],
  ]) {
    if (dropsCache) for (const name of ['cache.db', 'local/sync.db']) fs.rmSync(path.join(box.dir, '.sudocode', name));
    await box.ok('ready');
    box.edit(id, setField('priority', 0));
    box.write('issues.jsonl', box.read('issues.jsonl').replace(RegExp(`("id":"${id}".*?"title":")`), '$1Theirs '));
    expect(await box.json(`issue show ${id}`)).toMatchObject({ priority: 0, title: expect.stringMatching(/^Theirs /) });
  }
});

test('a line that hides a repeated id does not stop a first run', async () => {
  const twin = {
    ...legacyIssue('i-7', { title: 'Twin' }),
    id: ' i-7',
    uuid: 'other',
    created_at: '2031-01-01 00:00:00',
  };
  const box = Sandbox.legacy([...many(60), twin]);
  expect(await box.titles()).toHaveLength(61);
});

test('a cache from before the machine started is not believed', async () => {
  const box = await tracked();
  const expected = await answers(box);
  const file = path.join(box.dir, '.sudocode/cache.db');
  const cache = new Sql(file);
  cache.exec("UPDATE entities SET title = 'Half written'");
  cache.close();
  expect(await box.titles()).toContain('Half written');
  fs.utimesSync(file, 1e9, 1e9);
  expect(await answers(box)).toEqual(expected);
});

test.each(['', '---\ntitle: Unclosed'])(
  'with no cache, a file that reads %j and names no id deletes nothing',
  async (text) => {
    const box = await Sandbox.init();
    const [id] = [await box.issue('Kept'), await box.issue('Other')];
    const whole = box.read(box.fileOf(id));
    fs.rmSync(path.join(box.dir, '.sudocode', box.fileOf(id)));
    box.write('issues/kept.md', whole);
    await box.ok('ready');
    box.write('issues/kept.md', text);
    fs.rmSync(path.join(box.dir, '.sudocode/cache.db'));
    await box.issue('Third');
    expect(await box.titles()).toEqual(['Kept', 'Other', 'Third']);
    box.write('issues/kept.md', whole.replace('Kept', 'Mended'));
    expect(await box.titles()).toEqual(['Mended', 'Other', 'Third']);
  },
);

test("a nested workspace's tracked file does not make this one's markdown look tracked", async () => {
  const box = Sandbox.legacy(many(1));
  const nested = path.join(box.dir, 'app/.sudocode/issues');
  fs.mkdirSync(nested, { recursive: true });
  fs.writeFileSync(path.join(nested, `${'a'.repeat(27)}.md`), 'Text');
  box.commit();
  expect(findRepository(path.join(box.dir, '.sudocode')).ignores('issues')).toBe(true);
  expect(findRepository(path.dirname(nested)).ignores('issues')).toBe(false);
});

test('a file that is added right after a write is seen', async () => {
  const box = await Sandbox.init();
  await box.issue('First');
  box.write('issues/second.md', '# Second');
  expect(await box.titles()).toEqual(['First', 'Second']);
});

test('feedback with half a surrogate pair comes out of the cache as it went in', async () => {
  const feedback = ['Cut \ud83d', 'Whole 😀', ''].map((content, n) => ({ id: `f-${n}`, to_id: 'i-1', content }));
  const box = Sandbox.legacy([legacyIssue('i-1', { feedback })]);
  await box.ok('issue update i-1 --priority 0');
  expect(box.record('i-1').feedback).toMatchObject(feedback);
});
