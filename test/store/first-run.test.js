import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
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
  for (const words of ['issue list --limit 0', 'ready', 'feedback list', 'doctor', 'sync --status'])
    outputs.push((await box.run(`--json ${words}`)).out);
  return outputs;
};

test('a clone and a new worktree answer as the checkout that read every file', async () => {
  const box = await tracked();
  box.edit('i-1', replacing('priority: 2', 'priority: high # by hand'));
  box.edit('i-3', setField('status', 'closed'));
  box.edit('i-7', setField('priority', 'urgnet'));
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
  expect(fs.statSync(path.join(box.dir, '.sudocode/cache.db')).size).toBeGreaterThan(512 * 1024);
  const [side, other] = [box.worktree('side'), box.worktree('other')];
  expect(await answers(side)).toEqual(expected);
  await side.ok('claim i-1');
  expect(await other.ready()).not.toContain('i-1');
  fs.rmSync(path.join(other.dir, '.sudocode', other.fileOf('i-9')));
  expect(await other.titles()).toHaveLength(59);
});
