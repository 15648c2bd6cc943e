import { describe, expect, test } from 'vitest';
import { isAsSealed } from '../../../src/formats/seal.js';
import { Sandbox, replacing, setField } from '../../support/sandbox.js';

async function committed(...flags) {
  const box = await Sandbox.init(...flags);
  const ids = [await box.issue('A', '-d', 'one'), await box.issue('B')];
  return [box.commit(), ...ids];
}

const unseal = (box, id, fields) => box.editRecord(id, { sudocode_seal: undefined, ...fields });

test('a typo that is fixed by hand before the commit is fixed everywhere', async () => {
  const [box, id] = await committed();
  await box.ok('issue update', id, '--append', 'Teh note');
  box.edit(id, replacing('Teh', 'The'));
  for (const each of [box.commit().clone(), box]) expect((await each.show(id)).content).toBe('one\n\nThe note');
});

test('the seal is in no answer, and leaves a frontmatter that release 1.0 copied it to', async () => {
  const [box, id] = await committed();
  box.edit(id, replacing('uuid:', `sudocode_seal: "${box.record(id).sudocode_seal}"\nuuid:`));
  expect(await box.ok('--json show', id)).not.toContain('seal');
  await box.ok('issue close', id);
  expect(box.markdown(id)).not.toContain('seal');
});

test("a script's edit of a line stays one through the merge driver", async () => {
  const [box, id] = await committed();
  await box.diverge(
    () => box.ok('issue update', id, '--title', 'Ours'),
    () => box.editRecord(id, { priority: 0 }),
  );
  box.git('merge -q theirs');
  expect(await box.clone().show(id)).toMatchObject({ title: 'Ours', priority: 0 });
});

test('the checksum vouches for a line that we wrote or merged, and for none that holds an edit', async () => {
  const [box, edited, merged] = await committed();
  const vouched = () => {
    const lines = box.read('issues.jsonl').split('\n');
    return [edited, merged].map((id) => isAsSealed(Buffer.from(lines.find((line) => line.includes(id)))));
  };
  await box.diverge(
    () => box.ok('issue update', edited, merged, '--title', 'Ours 😀'),
    async () => {
      await box.ok('issue update', merged, '--priority', 1);
      expect(vouched()).toEqual([true, true]);
      box.editRecord(edited, { priority: 0 });
      expect(vouched()).toEqual([false, true]);
    },
  );
  box.git('merge -q theirs');
  expect(vouched()).toEqual([false, true]);
});

describe('a line with no seal', () => {
  test('is judged by the last commit of its file', async () => {
    const [box, id] = await committed();
    unseal(box, id);
    box.edit(id, setField('title', 'By hand'));
    unseal(box.commit(), id, { priority: 0 });
    expect(await box.commit().clone().show(id)).toMatchObject({ title: 'By hand', priority: 0 });
  });

  test('loses when it is an old copy', async () => {
    const [box, id] = await committed();
    unseal(box, id, { title: 'Old', updated_at: '2020-01-01 10:00:00' });
    expect(await box.commit().clone().titles()).toEqual(['A', 'B']);
  });

  test("keeps sudocode 0.2's edit through the merge driver", async () => {
    const [box, id] = await committed();
    await box.diverge(
      () => box.ok('issue update', id, '--title', 'Ours'),
      () => unseal(box, id, { content: 'by 0.2' }),
    );
    box.git('merge -q theirs');
    expect(await box.clone().show(id)).toMatchObject({ title: 'Ours', content: 'by 0.2' });
  });
});

describe('a line with no file', () => {
  test('is restored when the file was never added', async () => {
    const [box] = await committed();
    const id = await box.issue('Forgotten');
    box.git('commit -qam Change');
    const clone = box.clone();
    expect([await clone.titles(), clone.dirty()]).toEqual([['A', 'B', 'Forgotten'], '']);
    await clone.ok('sync');
    expect(clone.markdown(id)).toContain('Forgotten');
  });

  test('stays deleted where the file was seen, with no cache too', async () => {
    const [box] = await committed();
    box.remove(box.fileOf(await box.issue('Mistake')));
    box.commit().dropCache();
    expect(await box.titles()).toEqual(['A', 'B']);
  });

  test('is not missing when a sparse checkout leaves the file out', async () => {
    const [box, a, b] = await committed();
    box.git('sparse-checkout set --no-cone /*', `!${a}*`);
    await box.ok('issue close', b);
    expect([await box.titles(), box.fileOf(a), box.record(a).title]).toEqual([['A', 'B'], undefined, 'A']);
    expect((await box.json('status')).out_of_step).toEqual([]);
    expect((await box.error('issue close', a)).message).toContain('sparse');
  });
});

test('a read in a stopped merge writes nothing that git sees', async () => {
  const [box, a, b] = await committed();
  await box.diverge(
    () => box.ok('issue close', a),
    () => box.edit(b, setField('title', 'Theirs')),
  );
  box.git('merge -q --no-commit theirs');
  const before = box.dirty();
  expect([await box.titles(), box.dirty()]).toEqual([['A', 'Theirs'], before]);
});

describe('above the frontmatter', () => {
  test.each(['\n', '\n'.repeat(200), '<!-- draft -->\n', '<!--\n---\nnot this\n-->\n\n'])(
    '%j is kept as it is',
    async (above) => {
      const [box, id] = await committed();
      box.edit(id, (text) => above + text);
      await box.ok('issue close', id);
      expect([await box.titles(), box.markdown(id).split(`---\nid: ${id}\n`)[0]]).toEqual([['A', 'B'], above]);
      box.edit(id, setField('priority', 'nope'));
      expect((await box.run('ready')).err).toContain(`.md:${above.split('\n').length + 4}:`);
    },
  );

  test('other text is reported, and makes no second issue', async () => {
    const [box, id] = await committed();
    box.edit(id, (text) => `# A heading\n${text}`);
    expect([(await box.run('sync')).err, await box.titles()]).toEqual([
      expect.stringContaining('above the frontmatter'),
      ['A', 'B'],
    ]);
  });
});

describe('init --ignore-jsonl', () => {
  const tracked = (box) => box.git('ls-files *.jsonl');

  test('untracks the JSONL, and --track-jsonl is the way back', async () => {
    const [box] = await committed();
    await box.ok('init --ignore-jsonl');
    const clone = box.commit().clone();
    expect([tracked(clone), await clone.titles(), clone.dirty()]).toEqual(['', ['A', 'B'], '']);
    await clone.ok('init --track-jsonl');
    expect([tracked(clone.commit()), clone.records().length]).toEqual([expect.stringContaining('issues.jsonl'), 2]);
  });

  test('a branch with no issues has none, however many the export holds', async () => {
    const box = await Sandbox.init('--ignore-jsonl');
    box.commit().git('switch -qc work');
    for (let n = 0; n < 7; n++) await box.issue(`Issue ${n}`);
    box.commit().git('switch -q main');
    expect([await box.titles(), box.dirty()]).toEqual([[], '']);
  });

  test('an older branch does not bring the JSONL back', async () => {
    const [box, a] = await committed();
    await box.diverge(
      () => box.ok('init --ignore-jsonl'),
      () => box.ok('issue close', a),
    );
    box.tryGit('merge theirs');
    await box.ok('resolve-conflicts');
    expect([tracked(box.commit()), (await box.show(a)).status]).toEqual(['', 'closed']);
  });

  test('is refused while git ignores the markdown too', async () => {
    const box = Sandbox.legacy([]);
    box.write('../.gitignore', '*.md\n');
    expect([(await box.error('init --ignore-jsonl')).message, tracked(box)]).toEqual([
      expect.stringContaining('ignores the markdown'),
      expect.stringContaining('issues.jsonl'),
    ]);
  });
});
