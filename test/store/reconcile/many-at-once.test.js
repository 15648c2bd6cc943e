import fs from 'node:fs';
import { expect, test } from 'vitest';
import { findRepository } from '../../../src/git/find-repository.js';
import { AT_ONCE } from '../../../src/model/limits.js';
import { Sandbox, legacyIssue, legacyLink, setField, toLines } from '../../support/sandbox.js';

const COUNT = AT_ONCE + 40;
const IDS = Array.from({ length: COUNT }, (_, n) => `i-${1000 + n}`);

/** Each blocks the last, which a reconcile comes to in a later turn. */
const legacy = () =>
  Sandbox.legacy(
    IDS.map((id) =>
      legacyIssue(id, {
        content: `Text of ${id}`,
        relationships: id === IDS.at(-1) ? [] : [legacyLink(id, 'blocks', IDS.at(-1))],
      }),
    ),
  );

async function tracked() {
  const box = legacy();
  await box.ok('init --track-markdown');
  await box.ok('sync');
  return box.commit();
}

const priorities = async (box) => (await box.json('issue list --limit 0')).map(({ priority }) => priority);
const staged = (box) => fs.readdirSync(box.path('local/tmp'));

test.each([true, false])('a folder that is gone comes back whole (with a cache: %s)', async (hasCache) => {
  const box = await tracked();
  box.remove('issues');
  if (!hasCache) box.dropCache();
  await box.ok('sync');
  expect(box.dirty()).toBe('');
  expect(staged(box)).toEqual([]);
});

test('a JSONL file that is gone comes back, each line knowing of those after it', async () => {
  const box = await tracked();
  box.edit(IDS[0], (text) => text.replace('---\n', `---\nparent: ${IDS.at(-2)}\n`));
  box.remove('issues.jsonl');
  box.dropCache();
  await box.ok('sync');
  expect(box.records().map(({ id }) => id)).toEqual(IDS);
  expect(box.record(IDS[0]).parent_uuid).toBe(box.record(IDS.at(-2)).uuid);
});

test.each([tracked, legacy])('a script that edits every file and every line loses neither edit (%o)', async (make) => {
  const box = await make();
  await box.ok('sync');
  for (const id of IDS) box.edit(id, setField('priority', 0));
  box.write('issues.jsonl', toLines(box.records().map((record) => ({ ...record, title: `New ${record.id}` }))));
  await box.ok('sync');
  expect(box.records().map(({ title, priority }) => [title, priority])).toEqual(IDS.map((id) => [`New ${id}`, 0]));
  for (const id of IDS) expect(box.markdown(id)).toMatch(RegExp(`title: New ${id}\n[^]*priority: 0\n`));
});

test("lines without a seal are judged by git's history, whichever turn they come in", async () => {
  const box = await tracked();
  const unsealed = (change) =>
    toLines(box.records().map((record, n) => ({ ...record, sudocode_seal: undefined, ...change(n) })));
  box.write(
    'issues.jsonl',
    unsealed(() => ({})),
  );
  for (const id of IDS) box.edit(id, setField('priority', '2 # checked'));
  box.commit();
  box.write(
    'issues.jsonl',
    unsealed((n) => (n % 2 ? { priority: 1 } : {})),
  );
  const clone = box.commit().clone();
  expect(await priorities(clone)).toEqual(await priorities(box));
  expect((await priorities(clone)).filter((priority) => priority === 1)).toHaveLength(COUNT / 2);
});

test('a first run that fails before its last file is finished by the next', async () => {
  const box = legacy();
  let written = 0;

  const beforeWrite = () => {
    if (++written === COUNT - 5) throw new Error('Cut short');
  };
  expect((await box.with({ beforeWrite }).run('ready')).err).toContain('Cut short');
  expect(await box.titles()).toHaveLength(COUNT);
  expect(IDS.map((id) => box.markdown(id).trimEnd().split('\n').at(-1))).toEqual(IDS.map((id) => `Text of ${id}`));
  expect([box.dirty(), staged(box)]).toEqual(['', []]);
});

test('many files read from a commit together each get their own bytes', async () => {
  const box = await tracked();
  box.write('issues/é "x".md', '# Odd name');
  const repo = findRepository(box.commit().path('.'));
  const paths = ['issues/none.md', ...IDS.map((id) => box.fileOf(id)), 'issues/é "x".md', 'issues/none.md'];
  expect(repo.read('HEAD', paths).map((bytes) => bytes?.toString())).toEqual(
    paths.map((path) => (box.exists(path) ? box.read(path) : undefined)),
  );
});
