// An issue's branch leaves the JSONL alone, and the JSONL catches up afterwards.
import { expect, test } from 'vitest';
import { Sandbox, setField } from '../../support/sandbox.js';
import { planned, teamOf } from '../../support/team.js';
import { startWorktree, writeCode } from '../../support/work.js';

const COMMITTED = '2099-01-01T00:00:00.000Z';

/** Work that closed an issue and filed another, merged by git alone. */
async function merged(...flags) {
  const { box, spec, ids } = await planned(...flags);
  const there = await startWorktree(box, ids[0]);
  writeCode(there, 'server.js', 'listen();\n');
  const filed = await there.issue('Found on the way');
  await there.ok('feedback add', spec, ids[0], '--text', 'a port', '-c', 'Which?');
  await there.ok('close', ids[0]);
  there.git('add -A');
  there.git('commit -qm', 'The work', '--date', COMMITTED);
  box.git('merge -q --no-ff --no-edit', `sudocode/${ids[0]}`);
  return { box, there, spec, ids, filed };
}

test("no command in an issue's worktree changes the JSONL, and each sees the others' changes", async () => {
  const { box, spec, ids } = await planned();
  const there = await startWorktree(box, ids[0]);
  const filed = await there.issue('Filed', '-a', 'ana');
  await there.ok('issue update', filed, '-a', '');
  await there.ok('spec update', spec, '--append', 'On purpose.');
  await there.ok('issue delete --hard', ids[1]);
  there.edit(ids[0], setField('priority', 0));
  expect(await there.ok('sync')).toContain('once this branch is merged');
  expect(there.dirty()).not.toContain('jsonl');
  for (const prepare of [() => {}, () => there.dropCache(), () => there.commit()]) {
    prepare();
    expect(await there.json('issue list')).toMatchObject([
      { id: ids[0], priority: 0 },
      { id: filed, assignee: null },
    ]);
    expect(await there.json('status')).toMatchObject({ out_of_step: [] });
  }
});

test("a script's edit of a line there still reaches the file, and does not undo a later change", async () => {
  const { box, ids } = await planned();
  const there = await startWorktree(box, ids[0]);
  there.editRecord(ids[1], { priority: 0 });
  expect((await there.show(ids[1])).priority).toBe(0);
  await there.ok('issue update', ids[1], '--priority', 2);
  there.dropCache();
  expect((await there.show(ids[1])).priority).toBe(2);
});

test('where git ignores the markdown, the JSONL carries the work', async () => {
  const box = Sandbox.legacy([]);
  const id = await box.issue('A');
  const there = await startWorktree(box.commit(), id);
  expect(there.record(id).status).toBe('in_progress');
});

test('a line that lags is no warning, and a read leaves it', async () => {
  const { box, ids, filed } = await merged();
  expect(await box.json('status')).toMatchObject({ out_of_step: [] });
  expect(await box.ok('doctor')).not.toContain('JSONL');
  expect(await box.json('sync --status')).toMatchObject({ success: true, in_step: false, only_lags: true });
  expect(await box.ready()).toEqual(expect.arrayContaining([filed]));
  expect({ dirty: box.dirty(), line: box.record(ids[0]).status }).toEqual({ dirty: '', line: 'open' });
});

test('every clone catches up to the same bytes, with the time of the commit', async () => {
  const { box, ids, filed } = await merged();
  const { clones } = await teamOf(box, 2);
  const before = (await clones[0].show(filed)).updated_at;
  const later = { now: () => new Date(Date.now() + 3_600_000) };
  for (const clone of [box, clones[0], clones[1].with(later)]) await clone.ok('sync');
  expect(clones.map((clone) => clone.read('issues.jsonl'))).toEqual(Array(2).fill(box.read('issues.jsonl')));

  expect({ before, after: box.record(filed).updated_at }).toEqual({ before: COMMITTED, after: COMMITTED });
  expect(box.record(ids[0]).status).toBe('closed');
});

test('the commit that catches up is not taken for the work', async () => {
  const { box, ids } = await merged();
  await box.ok('sync');
  writeCode(box, 'unrelated.js', 'other();\n');
  box.commit('Catch up');
  expect((await box.json('why unrelated.js')).issues).toEqual([]);
  expect((await box.json('why server.js')).issues).toMatchObject([{ id: ids[0] }]);
  expect(await box.ok('history')).not.toContain('Catch up');
});

test('a branch that has only caught up holds nothing in flight', async () => {
  const { box, ids } = await merged();
  await box.ok('worktree remove', ids[0]);
  box.git('switch -qc feature');
  await box.ok('sync');
  box.commit().git('switch -q main');
  await box.ok('reopen', ids[0]);
  expect(await box.ready()).toContain(ids[0]);
});
