import { describe, expect, test } from 'vitest';
import { Sandbox, legacyIssue, replacing, setField } from '../../support/sandbox.js';

describe('search', () => {
  test.each(['C++', '--dry-run', '"rate limit"', "don't", 'okeni', '認証', 'CAFE', 'a"b', 'NOT (x*'])(
    'finds %s',
    async (query) => {
      const content = `In C++ we don't pass --dry-run; the rate\nlimit, tokenizer, café, 日本語の認証処理, a"b, NOT (x*`;
      const box = Sandbox.legacy([
        legacyIssue('i-1', { content }),
        legacyIssue('i-2', { content: 'limit the rate, C' }),
      ]);
      expect((await box.json('search', query)).results.map(({ id }) => id)).toEqual(['i-1']);
    },
  );

  test('ranks titles first, covers feedback, and follows edits', async () => {
    const box = await Sandbox.init();
    const [body, title] = [await box.issue('Other', '-d', 'About a walrus.'), await box.spec('Walrus')];
    await box.ok('feedback add', title, '-c', 'Which walrus?');
    const found = async (...flags) => (await box.json('search walrus', ...flags)).results.map(({ type }) => type);
    expect((await found())[0]).toBe('spec');
    expect([await found('--type', 'feedback'), await found('--field', 'title')]).toEqual([['feedback'], ['spec']]);
    expect(await box.ok('search walrus')).toContain('About a **walrus**.');
    box.edit(body, replacing('walrus', 'seal'));
    expect(await found()).toHaveLength(2);
  });
});

async function withPriorWork() {
  const box = await Sandbox.init();
  const old = await box.spec('Rate limits for the API', '-d', '## Goal\nThrottle requests per token.');
  await box.spec('Dark theme', '-s', 'completed', '-d', 'Colours at night.');
  const work = await box.issue('Throttle', '--implements', old);
  await box.ok('feedback add', old, work, '-c', 'Bursts were forgotten.');
  await box.ok('issue close', work, '-r', 'Buckets live in Redis.');
  return { box, old, work };
}

describe('similar', () => {
  test('finds completed specs, with their goal and feedback', async () => {
    const { box, old } = await withPriorWork();
    expect((await box.json('similar', 'limit the rate of uploads')).matches).toMatchObject([
      { id: old, goal: 'Throttle requests per token.', feedback: [{ content: 'Bursts were forgotten.' }] },
    ]);
    expect(await box.with({ columns: 80 }).ok('spec create', 'Rate limits for uploads')).toContain(old);
  });

  test('says why it found none, and never stops spec create', async () => {
    const { box } = await withPriorWork();
    await box.ok('config set spec_retrieval.similarity_threshold 0.99');
    expect(await box.ok('similar rate')).toContain('similarity_threshold is 0.99');
    box.write('config.json', '{"spec_retrieval": {"top_n": "x"}}');
    expect(await box.with({ columns: 80 }).ok('spec create Rates')).toContain('Created');
  });
});

test('context holds what an agent needs, within any budget', async () => {
  const { box, work } = await withPriorWork();
  const parent = await box.spec('Uploads', '-d', 'The wider aim.');
  const spec = await box.spec('Rate limits for uploads', '--parent', parent, '-d', 'Throttle requests.\n'.repeat(99));
  const id = await box.issue('Do it', '-d', 'The task.', '--implements', spec, '--depends-on', work);
  await box.ok('feedback add', spec, '-c', 'Per user?');
  await box.ok('config set gate', 'make test');
  expect(await box.ok('context', id)).toMatch(
    /The task.*make test.*Throttle requests.*Per user\?.*live in Redis.*wider aim.*Bursts were forgotten/s,
  );
  for (const budget of [200, 700, 1500]) {
    const text = await box.ok('context', id, '--max-chars', budget);
    expect([text.length <= budget, text]).toEqual([true, expect.stringContaining('Do it')]);
  }
  expect(await box.ok('prime')).toMatch(new RegExp(`Ready \\(1\\)\n  ${id}`));
});

describe('history', () => {
  const story = async (box, ...args) =>
    (await box.json('history', ...args)).map(({ subject, action, changes }) =>
      [subject, action, ...changes.map(({ field }) => field)].join(' '),
    );

  test('tells each change once, through a rename and without the cache', async () => {
    const box = await Sandbox.init();
    const id = await box.issue('A', '-d', 'text');
    box.commit('One').edit(id, setField('priority', 0));
    await box.commit('Two').ok('sync');
    box.git('mv', box.path(box.fileOf(id)), box.path('issues/moved.md'));
    await box.commit('Three').ok('issue update', id, '--append', 'more');
    box.dropCache();
    const expected = ['One created', 'Two updated priority', ' updated content'];
    expect([await story(box, id), await story(box, '--recent')]).toEqual([expected, expected]);
    expect(await box.ok('history', id, '--full')).toMatch(/Dev {2}Two\n {2}priority: 2 → 0.*\+ more/s);
  });

  test('works where only the JSONL is tracked, and for a deleted id', async () => {
    const box = Sandbox.legacy([legacyIssue('i-1'), legacyIssue('i-2')]);
    await box.ok('issue close i-1');
    await box.commit('Close').ok('issue delete --hard i-1');
    expect(await story(box.commit('Drop'), 'i-1')).toEqual(['Change created', 'Close updated status', 'Drop deleted']);
  });
});
