import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, replacing, setField, toLines } from '../../support/sandbox.js';

async function committed(count = 1) {
  const box = await Sandbox.init('--no-merge-driver');
  const ids = [];
  for (let n = 0; n < count; n++) ids.push(await box.issue(`Issue ${n}`, '-d', 'one\ntwo\nthree'));
  return [box.commit(), ...ids];
}

describe('one side changes', () => {
  test('the JSONL follows a hand edit, and the file is not rewritten', async () => {
    const [box, id] = await committed();
    box.edit(id, setField('status', 'In Progress'));
    const typed = box.markdown(id);
    expect((await box.show(id)).status).toBe('in_progress');
    expect([box.record(id).status, box.markdown(id)]).toEqual(['in_progress', typed]);
  });

  test('an edit that keeps the size and the mtime is seen', async () => {
    const [box, id] = await committed();
    const { atime, mtime } = fs.statSync(box.path(box.fileOf(id)));
    box.edit(id, replacing('two', 'TWO'));
    fs.utimesSync(box.path(box.fileOf(id)), atime, mtime);
    expect((await box.show(id)).content).toContain('TWO');
  });

  test('the markdown follows its line, and the old text is kept', async () => {
    const [box, id] = await committed();
    box.editRecord(id, { content: 'new' });
    await box.ok('ready');
    expect(box.markdown(id)).toMatch(/---\nnew\n$/);
    expect(box.recovered()).toContain('one\ntwo');
  });

  test('removing the file deletes, and removing the line does not', async () => {
    const [box, a, b] = await committed(3);
    box.remove(box.fileOf(a));
    box.editRecord(b, null);
    expect(await box.titles()).toEqual(['Issue 1', 'Issue 2']);
    expect([box.record(a), box.record(b).title]).toEqual([undefined, 'Issue 1']);
  });

  test('a plain note becomes an issue, and a file may be moved', async () => {
    const [box, id] = await committed();
    box.write('issues/idea.md', '# An idea\n');
    box.write('issues/later/moved.md', box.markdown(id));
    box.remove(box.fileOf(id));
    expect(await box.titles()).toEqual(['An idea', 'Issue 0']);
    expect(box.read('issues/idea.md')).toMatch(/^---\nid: i-\w{6}\n.*---\n# An idea\n$/s);
    expect((await box.show(id)).file_path).toBe('issues/later/moved.md');
  });

  test('a key that a line lacks is not a deletion', async () => {
    const [box, id] = await committed();
    box.edit(id, replacing('uuid:', 'type: bug\nsprint: 4\nuuid:'));
    await box.ok('ready');
    box.editRecord(id, { type: undefined, sprint: undefined, title: 'By 0.2' });
    expect(await box.show(id)).toMatchObject({ title: 'By 0.2', type: 'bug', sprint: 4 });
  });
});

describe('both sides change', () => {
  test("each field is the file's, unless only the line changed it; what loses is kept", async () => {
    const [box, id] = await committed();
    box.edit(id, (text) => setField('title', 'File')(text).replace('one', 'ONE'));
    box.editRecord(id, { title: 'Line', content: 'by a script', priority: 0 });
    const expected = {
      title: 'File',
      content: 'ONE\ntwo\nthree',
      priority: 0,
      conflicts: [{ field: 'title', kept: 'File', other: 'Line' }],
    };
    expect(await box.commit().clone().show(id)).toMatchObject(expected);
    expect((await box.run('sync')).err).toContain('The markdown counts');
    expect([box.record(id), box.recovered()]).toMatchObject([expected, expect.stringContaining('by a script')]);
  });

  test('after one edit to both, going back by hand counts', async () => {
    const [box, id] = await committed();
    box.edit(id, setField('title', 'Both'));
    box.editRecord(id, { title: 'Both' });
    await box.ok('ready');
    box.edit(id, setField('title', 'Issue 0'));
    expect(await box.titles()).toEqual(['Issue 0']);
  });

  test('where git ignores the markdown they merge, with no cache too, and an edit outlives a deletion', async () => {
    const box = Sandbox.legacy(['i-1', 'i-2', 'i-3'].map((id) => legacyIssue(id, { content: 'one\ntwo' })));
    await box.ok('ready');
    for (const id of ['i-1', 'i-2']) box.edit(id, replacing('one', 'ONE'));
    for (const id of ['i-1', 'i-3']) box.editRecord(id, { content: 'one\nTWO' });
    box.editRecord('i-2', null);
    box.remove(box.fileOf('i-3'));
    box.dropCache();
    const bodies = (await box.json('export --format json')).issues.map(({ content }) => content);
    expect(bodies).toEqual(['ONE\nTWO', 'ONE\ntwo', 'one\nTWO']);
  });

  test.each([
    ['--from-markdown', 'File'],
    ['--to-markdown', 'Line'],
  ])('sync %s chooses the winner', async (flag, title) => {
    const [box, id] = await committed();
    box.edit(id, setField('title', 'File'));
    box.editRecord(id, { title: 'Line' });
    await box.ok('sync', flag);
    expect([box.record(id).title, box.markdown(id)]).toEqual([title, expect.stringContaining(`title: ${title}`)]);
  });
});

describe('with git', () => {
  test('a write changes one file and one line', async () => {
    const [box, id] = await committed(3);
    await box.ok('issue update', id, '-p', 0);
    expect(box.git('diff --numstat')).toBe(`1\t1\t.sudocode/issues.jsonl\n1\t1\t.sudocode/${box.fileOf(id)}\n`);
  });

  test('a read never dirties a clean checkout, and `sync` settles what came from git', async () => {
    const [origin, id] = await committed();
    origin.edit(id, setField('title', 'By hand'));
    const box = origin.commit().clone();
    expect(await box.titles()).toEqual(['By hand']);
    expect((await box.json('status')).out_of_step).toEqual([]);
    expect([(await box.json('sync --status')).in_step, box.dirty()]).toEqual([false, '']);
    await box.ok('sync');
    expect([box.record(id).title, (await box.run('sync --status')).code]).toEqual(['By hand', 0]);
  });

  test('a committed `git rm` stays deleted in a clone', async () => {
    const [origin, id] = await committed(2);
    origin.remove(origin.fileOf(id));
    expect(await origin.commit().clone().titles()).toEqual(['Issue 1']);
  });

  test('a branch switch is followed both ways', async () => {
    const [box] = await committed();
    box.git('checkout -q -b work');
    await box.issue('On the branch');
    box.commit().git('checkout -q main');
    expect([await box.titles(), box.dirty()]).toEqual([['Issue 0'], '']);
    box.git('checkout -q work');
    expect([await box.titles(), box.dirty()]).toEqual([['Issue 0', 'On the branch'], '']);
  });

  test('a stash that takes the JSONL back removes no uncommitted markdown', async () => {
    const [box] = await committed();
    await box.issue('Untracked');
    box.git('stash -q');
    expect(await box.titles()).toEqual(['Issue 0', 'Untracked']);
    box.git('stash pop -q');
    expect([box.records().length, (await box.run('sync --status')).code]).toEqual([2, 0]);
  });

  test('a commit from before the workspace has none, and nothing is written', async () => {
    const box = Sandbox.repo().commit();
    await box.ok('init');
    await box.issue('One');
    box.commit().git('checkout -q HEAD~1');
    expect((await box.error('ready')).code).toBe('no_workspace');
    expect(box.exists('issues.jsonl')).toBe(false);
  });
});

describe('missing means "rebuild me"', () => {
  test.each(['issues.jsonl', 'issues'])('%s comes back', async (name) => {
    const [box] = await committed(2);
    box.remove(name);
    expect((await box.run('ready')).err).toContain('delete --hard');
    expect([await box.titles(), box.exists(name)]).toEqual([['Issue 0', 'Issue 1'], true]);
  });

  test('an emptied JSONL file deletes nothing', async () => {
    const [box] = await committed(2);
    box.write('issues.jsonl', '');
    expect(await box.titles()).toHaveLength(2);
  });
});

describe('damage', () => {
  test('an unreadable file is named, left alone, and its last good state stays in use', async () => {
    const [box, id, other] = await committed(2);
    box.edit(id, setField('priority', 'urgnet'));
    const typed = box.markdown(id);
    expect((await box.run('ready')).err).toContain(`${box.fileOf(id)}:5: "urgnet" is not a priority`);
    expect((await box.error('issue close', id)).code).toBe('unreadable');
    await box.ok('issue close', other);
    expect([await box.ready(), box.markdown(id)]).toEqual([[id], typed]);
  });

  test('of two files with one id, the one that matches the JSONL is used', async () => {
    const [box, id] = await committed();
    box.write('issues/a copy.md', setField('title', 'Copy')(box.markdown(id)));
    expect((await box.run('ready')).err).toContain('the same id');
    expect([await box.titles(), box.read('issues/a copy.md')]).toEqual([['Issue 0'], expect.stringContaining('Copy')]);
  });

  test("editors' backups are skipped", async () => {
    const [box, id] = await committed();
    for (const name of ['.a.md.swp', '.#a.md', 'a.md~', 'a_BACKUP_12.md'])
      box.write(`issues/${name}`, box.markdown(id));
    expect((await box.run('ready')).err).toBe('');
  });

  test('a newer format is refused, with nothing written', async () => {
    const [box] = await committed();
    box.write('config.json', '{"format_version": 99}');
    box.commit();
    for (const command of ['ready', 'issue create X', 'init', 'resolve-conflicts', 'config set a 1'])
      expect((await box.error(command)).code).toBe('newer_format');
    expect(box.dirty()).toBe('');
  });
});

describe('a workspace of sudocode 0.2', () => {
  test('opens from its JSONL, and stays as git has it', async () => {
    const box = Sandbox.legacy([legacyIssue('ISSUE-001'), legacyIssue('i-x7k9', { status: 'closed' })]);
    expect([await box.ready(), box.dirty()]).toEqual([['ISSUE-001'], '']);
    expect(box.markdown('i-x7k9')).toContain('status: closed');
  });

  test('ignored markdown that is older than the JSONL loses, and is kept', async () => {
    const box = Sandbox.legacy([legacyIssue('i-1', { title: 'New' })]);
    box.write('issues/i-1.md', '---\nid: i-1\ntitle: Old\n---\n');
    fs.utimesSync(box.path('issues/i-1.md'), 1000, 1000);
    expect([await box.titles(), box.recovered()]).toEqual([['New'], expect.stringContaining('Old')]);
  });

  test('what a branch added to a line stays on that branch', async () => {
    const box = Sandbox.legacy([legacyIssue('i-1')]);
    box.git('checkout -q -b side');
    await box.ok('issue update i-1 --type bug');
    await box.ok('feedback add i-1 -c Here');
    box.commit().git('checkout -q main');
    expect([await box.json('show i-1 --here'), box.dirty()]).toMatchObject([{ type: null, feedback: [] }, '']);
    box.git('checkout -q side');
    expect([await box.show('i-1'), box.dirty()]).toMatchObject([{ type: 'bug', feedback: [{ content: 'Here' }] }, '']);
  });

  test("keys that a teammate's 0.2 dropped are kept", async () => {
    const box = Sandbox.legacy([legacyIssue('i-1')]);
    await box.ok('issue update i-1 --type bug');
    const teammate = box.commit().clone();
    teammate.editRecord('i-1', { type: undefined, sudocode_seal: undefined, title: 'By 0.2' });
    teammate.commit();
    box.git('pull -q', teammate.dir);
    expect([await box.show('i-1'), box.dirty()]).toMatchObject([{ title: 'By 0.2', type: 'bug' }, '']);
  });

  test('its own cache.db is left alone', async () => {
    const box = Sandbox.legacy([legacyIssue('i-1')]);
    const { Sql } = await import('../../../src/store/cache/sqlite.js');
    const theirs = new Sql(box.path('cache.db'));
    theirs.exec('CREATE TABLE executions (id)');
    theirs.close();
    const before = fs.readFileSync(box.path('cache.db'));
    await box.issue('More');
    expect(fs.readFileSync(box.path('cache.db')).equals(before)).toBe(true);
  });

  test('--track-markdown makes the markdown alone enough', async () => {
    const box = Sandbox.legacy([legacyIssue('i-1', { uuid: 'real-uuid' })]);
    await box.ok('init --track-markdown');
    const clone = box.commit().clone();
    clone.remove('issues.jsonl');
    expect((await clone.show('i-1')).uuid).toBe('real-uuid');
  });

  test('one id on two lines is one issue', async () => {
    const line = legacyIssue('i-1');
    const box = Sandbox.legacy([]);
    box.write('issues.jsonl', toLines([line, { ...line, status: 'closed' }]));
    await box.ok('sync');
    expect(box.records()).toMatchObject([{ id: 'i-1', status: 'closed' }]);
  });
});
