import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, Sandbox, replacing, setField } from '../support/sandbox.js';

async function committed() {
  const box = await Sandbox.init('--no-merge-driver');
  const id = await box.issue('Work', '-d', 'one\ntwo');
  return [box.commit(), id];
}

const behind = (prefix, box, ...args) =>
  spawnSync('bash', ['-c', `${prefix} "$@"`, 'bash', process.execPath, BIN, ...args], {
    cwd: box.dir,
    encoding: 'utf8',
  });

test.each([0, 40, 200])(
  'with room for %d KB a file, a write fails whole and says why, and reads work',
  async (room) => {
    const box = await Sandbox.init('--no-merge-driver');
    const id = await box.issue('Work');
    await box.issue('Bulky', '-d', 'text '.repeat(60_000));
    const full = (...args) => behind(`ulimit -f ${room}; exec`, box, ...args);
    box.commit();
    expect(full('issue', 'close', id)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('disk may be full'),
    });
    expect(box.dirty()).toBe('');
    box.edit(id, setField('title', 'Edited'));
    expect(full('ready')).toMatchObject({ status: 0, stdout: expect.stringContaining('Edited') });
    await box.ok('issue close', id);
    expect(box.record(id)).toMatchObject({ title: 'Edited', status: 'closed' });
  },
);

test.each(['a current cache', 'an outdated cache', 'no cache'])(
  'a read-only checkout with %s can be read',
  async (state) => {
    const [box, id] = await committed();
    box.edit(id, setField('title', 'Edited'));
    if (state === 'a current cache') await box.ok('ready');
    if (state === 'no cache') box.git('clean -qfdX');
    spawnSync('chmod', ['-R', 'a-w', box.dir]);
    onTestFinished(() => spawnSync('chmod', ['-R', 'u+w', box.dir]));
    // Root may write anywhere, unless it gives that up.
    const prefix =
      process.getuid() === 0 ? 'exec setpriv --bounding-set -dac_override --inh-caps -dac_override' : 'exec';
    for (const command of ['ready', 'search Edited', 'status -v --json', `context ${id}`])
      expect(behind(prefix, box, ...command.split(' '))).toMatchObject({ status: 0, stderr: '' });
    expect(behind(prefix, box, 'ready').stdout).toContain('Edited');
    expect(behind(prefix, box, 'issue', 'close', id)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('may read and write'),
    });
  },
);

test.each([
  ['overwritten', (bytes) => bytes.fill('x')],
  ['cut short', (bytes) => bytes.subarray(0, 20_000)],
  ['emptied', () => ''],
  ['zeroed after its first pages', (bytes) => bytes.fill(0, 40_000)],
  ['of another version', (bytes) => bytes.fill(9, 60, 64)],
])('a cache that is %s changes no answer', async (_, harm) => {
  const [box, id] = await committed();
  const answers = async () => [await box.show(id), await box.json('search two')];
  const before = await answers();
  for (const use of [answers, async () => (await box.ok('issue update', id, '-p', 2), answers())]) {
    box.write('cache.db', harm(fs.readFileSync(box.path('cache.db'))));
    expect([await use(), box.dirty()]).toEqual([before, '']);
  }
});

test('a truncated JSONL line is reported and kept, while everything else works', async () => {
  const [box, id] = await committed();
  const cut = box.read('issues.jsonl').slice(0, 90);
  box.write('issues.jsonl', cut);
  expect((await box.run('ready')).err).toContain('issues.jsonl:1: The line is not valid JSON');
  await box.issue('Another');
  box.dropCache();
  expect([await box.titles(), (await box.show(id)).content]).toEqual([['Another', 'Work'], 'one\ntwo']);
  expect(box.read('issues.jsonl').split('\n')).toContain(cut);
});

const SAVES = {
  'in place': (box, id) => box.edit(id, replacing('two', 'typed')),
  'by renaming': (box, id) => {
    box.write('issues/.swap', box.markdown(id).replace('two', 'typed'));
    fs.renameSync(box.path('issues/.swap'), box.path(box.fileOf(id)));
  },
};

test.each(Object.keys(SAVES))('an editor that saves %s at the last moment of a write loses nothing', async (how) => {
  const [box, id] = await committed();
  const beforeWrite = (path) => path.endsWith('.md') && SAVES[how](box, id);
  await box.with({ beforeWrite }).ok('issue close', id);
  expect(await box.show(id)).toMatchObject({ status: 'closed', content: 'one\ntyped' });
  expect(box.record(id).content).toBe('one\ntyped');
});

test('an editor that saves while a command is deciding makes it start again', async () => {
  const [box, id] = await committed();
  let saves = 0;
  // A new id is drawn after the files have been read.
  const random = () => (saves++ || SAVES['in place'](box, id), Math.random());
  await box.with({ random }).ok('feedback add', id, '-c', 'Once');
  expect(await box.show(id)).toMatchObject({ content: 'one\ntyped', feedback: [{ content: 'Once' }] });
});
