import fs from 'node:fs';
import { expect, test } from 'vitest';
import { stdioClient } from '../support/mcp.js';
import { Sandbox } from '../support/sandbox.js';

const ROUNDS = 4;

test('20 processes of every kind at once lose no acknowledged write', async () => {
  const box = await Sandbox.init();
  const [shared, typedIn] = [await box.issue('Shared'), await box.issue('Typed in')];
  const watchers = [box.start('sync --watch'), box.start('sync --watch')];
  const clients = await Promise.all(Array.from({ length: 4 }, () => stdioClient(box)));
  const command = async (...args) => expect(await box.start(...args).done).toMatchObject({ code: 0 });
  const workers = [
    ...Array(5).fill((word) => command('issue update', shared, '--append', word)),
    ...Array(3).fill((word) => command('issue create', word)),
    ...Array(3).fill((word) => command('feedback add', shared, '-c', word)),
    ...Array(2).fill((word) => command('issue update', typedIn, '--add-tag', word)),
    async (word) => (await command('search shared'), box.write(`issues/${word}.md`, `Saved as a new file.\n`)),
    ...clients.map(({ call }) => async (word) => {
      expect(await call('upsert_issue', { issue_id: shared, append: word })).toMatchObject({ id: shared });
    }),
    async (word) => (await command('ready'), fs.appendFileSync(box.path(box.fileOf(typedIn)), `${word}\n`)),
  ];
  const words = [];
  await Promise.all(
    workers.map(async (work, who) => {
      for (let round = 0; round < ROUNDS; round++) {
        await work(`w${who}r${round}`);
        words.push(`w${who}r${round}`);
      }
    }),
  );
  for (const watcher of watchers) expect((await watcher.stop()).code).toBe(0);

  await box.ok('sync');
  const notOnce = (text) => words.filter((word) => text.split(word).length !== 2);
  const markdown = fs.readdirSync(box.path('issues')).map((name) => box.read(`issues/${name}`));
  expect([words.length, notOnce(box.read('issues.jsonl')), notOnce(markdown.join(''))]).toEqual([
    workers.length * ROUNDS,
    [],
    [],
  ]);
  expect(
    box.dirty().replace(/^\?\? \.sudocode\/(\.git\w+|\.prettierrc\.yaml|\w+\.jsonl?|issues\/[\w-]+\.md)\n/gm, ''),
  ).toBe('');
});
