import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, legacyLink, replacing, setField, tempFolder, toLines } from '../../support/sandbox.js';

async function started(...flags) {
  const box = await Sandbox.init(...flags);
  return [box, await box.issue('Title', '-d', 'one\ntwo\nthree')];
}
const plain = () => started('--no-merge-driver');
const change = (box, id, flags, body) => () => box.ok(`issue update ${id} ${flags}`, ...(body ? ['-d', body] : []));
const bothEdit = (box, id) =>
  box.diverge(change(box, id, '-p 0', 'ONE\ntwo\nthree'), change(box, id, '-s closed', 'one\nTWO\nthree'));
const bothClash = (box, id) =>
  box.diverge(change(box, id, '-p 0', 'one\nmine\nthree'), change(box, id, '-a bot', 'one\nyours\nthree'));
const MERGED = { priority: 0, status: 'closed', content: 'ONE\nTWO\nthree' };
const unmerged = (box) => box.git('ls-files --unmerged');

describe('resolve-conflicts', () => {
  test.each([
    ['merge theirs', 'git commit'],
    ['merge --squash theirs', 'git commit'],
    ['-c merge.conflictStyle=diff3 rebase theirs', 'git rebase --continue'],
    ['cherry-pick theirs', 'git cherry-pick --continue'],
  ])('finishes `git %s`', async (command, next) => {
    const [box, id] = await plain();
    expect((await bothEdit(box, id)).tryGit(command).status).toBe(1);
    expect(await box.ok('resolve-conflicts')).toMatch(new RegExp(`merged +${id}.*Next: ${next}`, 's'));
    expect([box.record(id), unmerged(box), box.git('diff')]).toEqual([expect.objectContaining(MERGED), '', '']);
  });

  test('finishes a stash pop', async () => {
    const [box, id] = await plain();
    box.commit();
    await change(box, id, '-p 0', 'ONE\ntwo\nthree')();
    box.git('stash -q');
    await change(box, id, '-s closed', 'one\nTWO\nthree')();
    box.commit().tryGit('stash pop');
    await box.ok('resolve-conflicts');
    expect(await box.show(id)).toMatchObject(MERGED);
  });

  test('until it has run, reads answer from the merge and writes refuse; a dry run writes nothing', async () => {
    const [box, id] = await plain();
    (await bothEdit(box, id)).tryGit('merge theirs');
    const before = box.git('diff');
    expect(await box.show(id)).toMatchObject(MERGED);
    expect((await box.error('issue create X')).hint).toContain('resolve-conflicts');
    expect((await box.json('doctor').catch((error) => error)).message).toContain('Git left a conflict');
    await box.ok('resolve-conflicts --dry-run');
    expect(box.git('diff')).toBe(before);
  });

  test('reads markers that were committed', async () => {
    const [box, id] = await plain();
    (await bothEdit(box, id)).tryGit('-c merge.conflictStyle=diff3 merge theirs');
    const clone = box.commit().clone();
    await clone.ok('resolve-conflicts');
    expect(clone.record(id)).toMatchObject(MERGED);
  });

  test.each([[[]], [['--no-merge-driver']]])('a clash keeps both versions until edited (init %j)', async (flags) => {
    const [box, id] = await started(...flags);
    (await bothClash(box, id)).tryGit('merge theirs');
    const { code, out } = await box.run('resolve-conflicts');
    expect([code, out]).toEqual([1, expect.stringContaining(box.fileOf(id))]);
    expect(box.record(id).content).toMatch(/mine\n=======\nyours/);
    box.edit(id, replacing(/<<<<<<<.*>>>>>>>[^\n]*/s, 'agreed'));
    await box.ok('resolve-conflicts');
    expect(box.record(id)).toMatchObject({ content: 'one\nagreed\nthree', priority: 0, assignee: 'bot' });
    expect(unmerged(box)).toBe('');
  });

  test.each([
    ['--ours', 'mine'],
    ['--theirs', 'yours'],
  ])('%s settles only the clash', async (flag, word) => {
    const [box, id] = await plain();
    (await bothClash(box, id)).tryGit('merge theirs');
    await box.ok('resolve-conflicts', flag);
    expect(box.record(id)).toMatchObject({ content: `one\n${word}\nthree`, priority: 0, assignee: 'bot' });
  });

  test('keeps a resolution made by hand, and leaves other files alone', async () => {
    const [box, id] = await plain();
    const side = (word) => async () => (box.write('../code.txt', word), change(box, id, '-p 1', word)());
    (await box.diverge(side('mine'), side('yours'))).tryGit('merge theirs');
    box.edit(id, replacing(/<<<<<<<.*>>>>>>>[^\n]*/s, 'by hand'));
    expect(await box.json('resolve-conflicts')).toMatchObject({ other_conflicts: ['code.txt'] });
    expect([box.record(id).content, box.read('../code.txt')]).toEqual(['by hand', expect.stringContaining('<<<<<<<')]);
  });

  test('an edit outlives a deletion, and follows a renamed file', async () => {
    const [box, a] = await plain();
    const b = await box.issue('Other');
    const ours = async () => {
      await box.ok('issue delete --hard', a);
      box.git('mv', box.path(box.fileOf(b)), box.path('issues/renämed file.md'));
      await change(box, b, '-p 0')();
    };
    await box.diverge(ours, async () => (await change(box, a, '-p 1')(), change(box, b, '-s closed')()));
    box.tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    expect(await box.show(a)).toMatchObject({ priority: 1 });
    expect(await box.show(b)).toMatchObject({ priority: 0, status: 'closed', file_path: 'issues/renämed file.md' });
  });

  test('markdown that was committed without its JSONL is not lost', async () => {
    const [box, id] = await plain();
    await box.diverge(change(box, id, '-s closed'), () => box.edit(id, setField('priority', 0)));
    box.tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    expect(box.record(id)).toMatchObject({ status: 'closed', priority: 0 });
  });

  test('two issues born with one id both live, and links follow their own', async () => {
    const box = Sandbox.legacy([]);
    const side = (name, created_at) => () => {
      const waiter = legacyIssue(name, { relationships: [legacyLink(name, 'depends-on', 'ISSUE-2')] });
      box.write('issues.jsonl', toLines([legacyIssue('ISSUE-2', { title: `For ${name}`, created_at }), waiter]));
    };
    (await box.diverge(side('ours', '2026-01-01'), side('theirs', '2026-02-02'))).tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    for (const name of ['ours', 'theirs'])
      expect((await box.show(name)).relationships.outgoing).toMatchObject([{ other: { title: `For ${name}` } }]);
  });

  test.each(
    [true, false].flatMap((tracked) =>
      [true, false].flatMap((driver) => ['ours', 'theirs'].map((elder) => ({ tracked, driver, elder }))),
    ),
  )('a spec and an issue that both collide keep to their own side: %j', async ({ tracked, driver, elder }) => {
    const box = Sandbox.legacy([]);
    await box.ok('init', ...(tracked ? ['--track-markdown'] : []), ...(driver ? [] : ['--no-merge-driver']));
    const side = (title) => () => {
      const head = (id) =>
        `---\nid: ${id}\ntitle: ${title}\nuuid: ${id}${title}\ncreated_at: 2026-0${title === elder ? 1 : 2}-01\n`;
      box.write(`specs/${title}.md`, `${head('SPEC-1')}---\n`);
      box.write(`issues/${title}.md`, `${head('ISSUE-1')}implements: [SPEC-1]\n---\nSee [[SPEC-1]].\n`);
      return box.ok('sync');
    };
    await box.diverge(async () => (await box.ok('ready'), side('ours')()), side('theirs'));
    box.tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    const clone = box.commit().clone();
    const issues = await clone.json('issue list');
    expect(issues).toHaveLength(2);
    for (const { id, title } of issues) {
      expect((await clone.show(id)).relationships.outgoing.map(({ other }) => other.title)).toEqual([title, title]);
      expect(clone.record(id).relationships.map(({ from }) => from)).toEqual([id, id]);
    }
  });

  test.each([
    ['--ours', 'z'],
    ['--theirs', 'a'],
  ])("%s finds its side after the driver's markers were committed", async (flag, content) => {
    const [box, id] = await started();
    (await box.diverge(change(box, id, '-p 2', 'z'), change(box, id, '-p 2', 'a'))).tryGit('merge theirs');
    await box.commit().commit().ok('resolve-conflicts', flag);
    expect(box.record(id).content).toBe(content);
  });

  test('config.json merges by key', async () => {
    const [box] = await plain();
    await box.diverge(
      () => box.ok('config set a 1'),
      () => box.ok('config set b 2'),
    );
    box.tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    expect(JSON.parse(box.read('config.json'))).toEqual({ format_version: 1, a: 1, b: 2 });
  });

  test('with nothing to do it says so', async () => {
    expect(await (await plain())[0].ok('resolve-conflicts')).toContain('no conflicts');
  });
});

describe('the merge driver', () => {
  test('lets git merge by itself', async () => {
    const [box, id] = await started();
    (await bothEdit(box, id)).git('merge -q theirs');
    expect([await box.show(id), box.dirty()]).toEqual([expect.objectContaining(MERGED), '']);
  });

  test("is given a file's name as text, whatever is in it", async () => {
    const [box, id] = await started();
    fs.renameSync(box.path(box.fileOf(id)), box.path(`issues/${id}_it's $(touch ran) ü.md`));
    (await bothEdit(box, id)).git('merge -q theirs');
    expect([await box.show(id), box.dirty()]).toEqual([expect.objectContaining(MERGED), '']);
  });

  test('when its program has gone, a merge is an ordinary conflict', async () => {
    const [box, id] = await started();
    box.write('../.git/config', box.read('../.git/config').replaceAll('sudocode.js', 'gone.js'));
    expect((await bothEdit(box, id)).tryGit('merge theirs').status).toBe(1);
    expect(box.read('issues.jsonl')).toContain('<<<<<<<');
  });

  test('is registered and removed on request, and status hints at its absence', async () => {
    const [box] = await plain();
    expect(await box.ok('status')).toContain('init-merge-driver');
    const before = box.read('../.git/config');
    await box.ok('init-merge-driver');
    expect(await box.ok('status')).not.toContain('init-merge-driver');
    await box.ok('remove-merge-driver');
    expect(box.read('../.git/config')).toBe(before);
  });

  test('needs no workspace and no path', async () => {
    const [folder, line] = [tempFolder(), legacyIssue('i-1')];
    const versions = { base: line, ours: { ...line, priority: 0 }, theirs: { ...line, tags: ['x'] } };
    for (const [name, record] of Object.entries(versions)) fs.writeFileSync(path.join(folder, name), toLines([record]));
    await new Sandbox(folder).ok('merge-driver --base base --ours ours --theirs theirs');
    expect(JSON.parse(fs.readFileSync(path.join(folder, 'ours'), 'utf8'))).toEqual({
      ...line,
      priority: 0,
      tags: ['x'],
      sudocode_seal: expect.any(String),
    });
  });
});
