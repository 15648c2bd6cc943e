import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox, setField } from '../../support/sandbox.js';

test('sync --watch follows atomic saves and branch switches, and stops cleanly', async () => {
  const box = await Sandbox.init();
  box.commit().git('branch empty');
  const id = await box.issue('First');
  const watcher = box.commit().start('sync --watch');
  await expect.poll(() => watcher.err).toContain('Watching');

  const saveAs = async (title) => {
    box.write('issues/.saving', setField('title', title)(box.markdown(id)));
    fs.renameSync(box.path('issues/.saving'), box.path(box.fileOf(id)));
    await expect.poll(() => box.record(id).title).toBe(title);
  };
  await saveAs('Second');
  await saveAs('Third');
  // chokidar holds back the events that closely follow another.
  for (const title of ['a', 'b', 'c', 'Last of a burst']) {
    box.edit(id, setField('title', title));
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  await expect.poll(() => box.record(id).title).toBe('Last of a burst');
  // This removes the whole folder, and brings it back.
  box.commit().git('checkout -q empty');
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(box.dirty()).toBe('');
  box.git('checkout -q main');
  await new Promise((resolve) => setTimeout(resolve, 300));
  await saveAs('Fourth');
  expect((await watcher.stop('SIGINT')).code).toBe(0);
});
