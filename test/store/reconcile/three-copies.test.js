import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seeded } from '../../support/arbitraries.js';
import { Sandbox, replacing } from '../../support/sandbox.js';

/** Each action leaves a word of its own in an issue, by one of the ways in which a workspace changes. */
const ACTIONS = {
  command: (box, id, word) => box.ok('issue update', id, '--append', word),
  handEdit: (box, id, word) => box.edit(id, (text) => `${text}${word}\n`),
  handTitle: (box, id, word) => box.edit(id, replacing(/^title: .*/m, `$& ${word}`)),
  // A body that changes on both sides at once is the file's alone.
  async lineEdit(box, id, word) {
    await box.ok('sync');
    box.editRecord(id, { content: `${word}\n${box.record(id).content}` });
    await box.ok('ready');
  },
  lineTag: (box, id, word) => box.editRecord(id, { tags: [...box.record(id).tags, word] }),
};
const EVENTS = {
  read: (box) => box.ok('ready'),
  dropCache: (box) => box.dropCache(),
  commit: (box) => box.commit(),
  create: (box) => box.issue('Another'),
};

const everything = async (box) =>
  (await box.json('export --format json')).issues.map(({ updated_at: _, ...record }) => record);

test('after any commands, hand edits, JSONL replacements and cache deletions, all three copies hold every edit', async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom(...Object.keys({ ...ACTIONS, ...EVENTS })), fc.nat(1)), {
    minLength: 6,
    maxLength: 14,
  });
  await fc.assert(
    fc.asyncProperty(steps, async (sequence) => {
      const box = await Sandbox.init('--no-merge-driver');
      const ids = [await box.issue('A', '-d', 'start'), await box.issue('B', '-d', 'start')];
      const words = [];
      for (const [name, which] of sequence) {
        if (name in EVENTS) await EVENTS[name](box);
        else await ACTIONS[name](box, ids[which], `word${words.push(ids[which])}x`);
      }
      await box.ok('sync');
      const cached = await everything(box);
      const textOf = (id) => JSON.stringify(cached.find((record) => record.id === id));
      expect(words.filter((id, index) => !textOf(id).includes(`word${index + 1}x`))).toEqual([]);
      for (const side of ['issues', 'issues.jsonl']) {
        await box.ok('sync');
        box.commit().remove(side);
        box.dropCache();
        const rebuilt = await everything(box);
        expect(rebuilt.map(({ file_path: _, ...rest }) => rest)).toEqual(
          cached.map(({ file_path: _, ...rest }) => rest),
        );
      }
    }),
    seeded(25),
  );
});

test('a failure between any two writes heals', async () => {
  let failures = 0;
  for (const dropsCache of [false, true]) {
    for (let allowed = 0, code = 1; code; allowed++) {
      const box = await Sandbox.init('--no-merge-driver');
      const ids = [await box.issue('A'), await box.issue('B'), await box.issue('C', '-d', 'start')];
      box.commit().edit(ids[2], replacing('start', 'typed by hand'));
      let left = allowed;
      const beforeWrite = () => {
        if (!left--) throw new Error('Power cut');
      };
      ({ code } = await box.with({ beforeWrite }).run('issue close', ids[0], ids[1]));
      failures += code;
      if (dropsCache) box.dropCache();
      const answer = await everything(box);
      expect(answer.map(({ title }) => title).sort()).toEqual(['A', 'B', 'C']);
      expect(new Set(answer.filter(({ title }) => title !== 'C').map(({ status }) => status)).size).toBe(1);
      expect(box.record(ids[2]).content).toBe('typed by hand');
      expect((await box.run('sync --status')).code).toBe(0);
      expect(box.dirty()).not.toContain('??');
    }
  }
  expect(failures).toBe(8);
});

describe('a command on several issues that dies halfway', () => {
  async function interrupted() {
    const box = await Sandbox.init('--no-merge-driver');
    const ids = [await box.issue('A'), await box.issue('B', '-d', 'one')];
    const beforeWrite = (path) => {
      if (path.includes(ids[1])) throw new Error('Power cut');
    };
    await box
      .commit()
      .with({ beforeWrite })
      .error('issue close', ...ids);
    return [box, ...ids];
  }

  test('is finished by the next, around an edit made meanwhile', async () => {
    const [box, , b] = await interrupted();
    box.edit(b, replacing('one', 'typed'));
    expect((await box.run('ready')).err).toContain('now finished');
    expect([await box.ready(), box.record(b)]).toMatchObject([[], { status: 'closed', content: 'typed' }]);
  });

  test('stays undone once git has taken its first half back', async () => {
    const [box] = await interrupted();
    box.git('reset -q --hard');
    expect([(await box.ready()).length, box.dirty()]).toEqual([2, '']);
  });

  test('cannot be forged to write outside the markdown folders', async () => {
    const [box] = await interrupted();
    const entries = JSON.parse(box.read('local/tmp/journal.json'));
    box.write(
      'local/tmp/journal.json',
      JSON.stringify([entries[0], { ...entries[1], path: '../out.md', before: null }]),
    );
    await box.ok('ready');
    expect(box.exists('../out.md')).toBe(false);
  });
});
