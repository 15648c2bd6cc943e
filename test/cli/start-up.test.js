import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Sandbox } from '../support/sandbox.js';

test('with SUDOCODE_DEBUG, a trace names the source file', async () => {
  const box = await Sandbox.init();
  const { err } = await box.with({ env: { SUDOCODE_DEBUG: '1' } }).start('show i-none').done;
  expect(err).toMatch(/src[\\/]operations[\\/]lookup[\\/]resolve-id\.ts:\d+/);
});

test('ready loads none of the code that writes', async () => {
  const box = await Sandbox.init();
  await box.issue('A');
  await box.start('ready').done;
  box.write('local/loaded.cjs', "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));");
  const { err } = await box
    .with({ env: { NODE_OPTIONS: `--require ${JSON.stringify(box.path('local/loaded.cjs'))}` } })
    .start('ready').done;
  const maps = err
    .split('\n')
    .map((file) => `${file}.map`)
    .filter((file) => fs.existsSync(file));
  const sources = maps.flatMap((file) => JSON.parse(fs.readFileSync(file, 'utf8')).sources).join(' ');
  expect(sources).toContain('planning/ready.ts');
  expect(sources).not.toContain('store/session.ts');
});

test("git that runs in the background gets the user's GIT_CONFIG settings, as all other git does", async () => {
  const box = await Sandbox.init();
  const id = await box.issue('A');
  box.commit().write('../names', 'Mapped Name <dev@example.com>\n');
  const env = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'mailmap.file', GIT_CONFIG_VALUE_0: box.path('../names') };
  const { out, err } = await box.with({ env: { ...env, EDITOR: 'vi', GIT_SSH_COMMAND: 'ssh' } }).start('history', id)
    .done;
  expect([out, err]).toEqual([expect.stringContaining('Mapped Name'), '']);
});

test('the language server ends with the process that --clientProcessId names', async () => {
  const box = await Sandbox.init();
  const gone = box.start('--version');
  await gone.done;
  const { err } = await box.start(`lsp --stdio --clientProcessId=${gone.child.pid}`).done;
  expect(err).toBe('');
});
