import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runGitAsync } from '../../src/git/run.js';
import { findProgram } from '../support/programs.js';
import { Sandbox, setField, tempFolder } from '../support/sandbox.js';
import { planned } from '../support/team.js';

/** The same folder, for a process whose git is this script, or is missing. */
function withGit(box, script) {
  const folder = tempFolder();
  if (script) fs.writeFileSync(`${folder}/git`, `#!/bin/sh\n${script}`, { mode: 0o755 });
  return box.with({ env: { PATH: folder } });
}

async function withClosedBranch() {
  const { box, spec, ids } = await planned();
  await box.diverge(
    () => {},
    () => box.ok('close', ids[0]),
  );
  await box.ok('ready --here');
  return { box, spec, ids };
}

test.each([
  ['is missing', null],
  ['fails', 'echo "fatal: $3 is broken" >&2; exit 128'],
  ['fails without a word', 'exit 3'],
])(
  'when git %s, a read answers with one warning, a write changes nothing, and neither is remembered',
  async (_, script) => {
    const { box, spec, ids } = await withClosedBranch();
    const broken = withGit(box, script);
    box.edit(ids[1], setField('title', 'By hand'));
    const dirty = box.dirty();
    for (const command of [
      'ready',
      'status',
      'prime',
      `show ${ids[1]}`,
      `spec trace ${spec}`,
      `spec progress ${spec}`,
      'stats --flow',
      'doctor',
    ]) {
      const { code, err } = await broken.start(command).done;
      expect({ command, code, warnings: err.match(/^warning: /gm)?.length }).toEqual({ command, code: 0, warnings: 1 });
    }
    expect((await broken.start('ready').done).out).toMatch(/2 issues ready[^]*By hand/);
    expect({ code: (await broken.start('claim').done).code, dirty: box.dirty() }).toEqual({ code: 1, dirty });
    expect(await box.ready()).toEqual([ids[1]]);
  },
);

test.each(['rev-list', 'diff-tree', 'cat-file'])('one failure of git %s is not remembered', async (command) => {
  const { box, ids } = await withClosedBranch();
  const script = `case " $* " in *" ${command} "*) exit 128;; esac; exec ${findProgram('git')} "$@"`;
  expect((await withGit(box, script).start('ready').done).err).toContain(`git ${command} failed`);
  expect(await box.ready()).toEqual([ids[1]]);
});

test('a call that gets no answer ends at its time limit', async () => {
  const waits = runGitAsync(Sandbox.repo().dir, ['hash-object', '--stdin'], { seconds: 0.2 });
  await expect(waits).rejects.toThrow('no answer within');
});

test('a shallow clone sees a branch once it has been deepened', async () => {
  const { box, ids } = await withClosedBranch();
  const shallow = new Sandbox();
  shallow.git('clone -q --depth 1 --no-single-branch', `file://${box.dir}`, '.');
  await shallow.ready();
  shallow.git('fetch -q --unshallow');
  expect(await shallow.ready()).toEqual([ids[1]]);
});

test('in a partial clone everyday reads fetch nothing, and history fetches what it shows', async () => {
  const { box, spec, ids } = await withClosedBranch();
  await box.ok('issue update', ids[1], '--title', 'Renamed');
  box.commit().git('config uploadpack.allowFilter true');
  const partial = new Sandbox();
  partial.git('clone -q --filter=blob:none', `file://${box.dir}`, '.');
  const objects = () => partial.git('count-objects -v');
  const before = objects();
  for (const command of ['ready', 'status', 'prime', `show ${ids[1]}`, `spec trace ${spec}`, 'doctor', 'stats --flow'])
    expect({ command, err: (await partial.run(command)).err }).toEqual({ command, err: '' });
  expect(objects()).toBe(before);
  expect(await partial.ok('history', ids[1])).toContain('Expire → Renamed');
});

test('a partial clone fetches the file that shows a deletion, and does not bring the issue back', async () => {
  const { box, ids } = await planned();
  box.remove(box.fileOf(ids[0]));
  box.commit().git('config uploadpack.allowFilter true');
  const partial = new Sandbox();
  partial.git('clone -q --filter=blob:none', `file://${box.dir}`, '.');
  expect(await partial.run('ready --fields id --type issue')).toEqual({ code: 0, out: `${ids[1]}\n`, err: '' });
});
