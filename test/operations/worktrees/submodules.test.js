import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Sandbox } from '../../support/sandbox.js';
import { readCode, startWorktree, writeCode } from '../../support/work.js';

// Git takes no submodule from a folder unless it is told to.
beforeEach(() => void vi.stubEnv('GIT_ALLOW_PROTOCOL', 'file'));
afterEach(() => void vi.unstubAllEnvs());

async function project(setup = 'git submodule update --init') {
  const [box, library] = [await Sandbox.init(), Sandbox.repo()];
  writeCode(library, 'version', '1');
  box.git('switch -qc feature');
  box.git('submodule -q add', library.commit().dir, 'lib');
  await box.ok('config set worktree.setup', setup);
  await box.ok('config set agents.mine.command', JSON.stringify(['cp', 'lib/version', 'seen']));
  const id = await box.issue('Work');
  const release = () => (writeCode(library, 'version', '2'), library.commit());
  const upgrade = () => (release(), box.git('-C lib pull -q'), box.commit().git('rev-parse HEAD:lib'));
  return { box: box.commit(), id, release, upgrade };
}

test("merging the base in keeps a teammate's update of a submodule, and the agent sees it", async () => {
  const { box, id, upgrade } = await project();
  writeCode(await startWorktree(box, id), 'mine', 'mine');
  const upgraded = upgrade();
  await box.ok('run --merge', id);
  expect([box.git('rev-parse HEAD:lib'), readCode(box, 'seen')]).toEqual([upgraded, '2']);
  expect(await box.json('worktree list')).toEqual([]);
});

test('a submodule at an earlier commit is work only once it is staged', async () => {
  const { box, id, upgrade } = await project();
  const [tree, first] = [await startWorktree(box, id), box.git('rev-parse HEAD:lib')];
  upgrade();
  tree.git('merge -q feature');
  expect((await box.error('worktree merge', id)).hint).toContain('git submodule update');
  tree.git('add lib');
  await box.ok('worktree merge', id);
  expect(box.git('rev-parse HEAD:lib')).toBe(first);
});

test('a worktree stays until the commits in its submodule are pushed', async () => {
  const { box, id } = await project();
  const tree = await startWorktree(box, id);
  tree.git('-C lib commit -q --allow-empty -m Mine');
  expect(await box.json('worktree merge', id)).toMatchObject({
    removed: false,
    warnings: [expect.stringContaining('lib has commits or stashes that no remote has')],
  });
  await box.ok('tidy --apply');
  expect((await box.error('worktree remove', id)).hint).toContain('Pushing the commits');
  tree.git('-C lib push -q origin HEAD:refs/heads/mine');
  await box.ok('worktree remove', id);
});

test.each(['submodule -q deinit -f lib', 'rm -qf lib'])('they keep it after `git %s` too', async (command) => {
  const { box, id } = await project();
  const tree = await startWorktree(box, id);
  tree.git('-C lib commit -q --allow-empty -m Mine');
  tree.commit().git(command);
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: false });
});

test('a submodule that the base removes goes from the worktree', async () => {
  const { box, id } = await project();
  await box.ok('config set agents.mine.command', JSON.stringify(['sh', '-c', 'ls > seen']));
  await startWorktree(box, id);
  box.git('rm -q lib');
  await box.commit().ok('run --merge', id);
  expect([readCode(box, 'seen'), await box.json('worktree list')]).toEqual(['seen\n', []]);
});

test('two updates of a submodule are a conflict until someone settles it', async () => {
  const { box, id, upgrade } = await project();
  (await startWorktree(box, id)).git('-C lib commit -q --allow-empty -m Mine');
  const upgraded = upgrade();
  expect((await box.run('run --merge', id)).out).toContain('conflicts with the branch in lib');
  expect(box.git('rev-parse HEAD:lib')).toBe(upgraded);
});

test('a conflict in a submodule that is not checked out reaches the agent, and breaks no list', async () => {
  const { box, id, upgrade } = await project('exit 0');
  await box.ok('config set agents.mine.command', JSON.stringify(['touch', 'started']));
  const tree = await startWorktree(box, id);
  tree.git('update-index --cacheinfo', `160000,${box.git('rev-parse HEAD').trim()},lib`);
  upgrade();
  expect((await box.run('run --merge', id)).out).toContain('conflicts with the branch in lib');
  expect([readCode(tree, 'started'), await box.json('worktree list')]).toMatchObject(['', [{ id }]]);
});

test('files under a pointer that no .gitmodules names keep the worktree', async () => {
  const { box, id } = await project('exit 0');
  box.git('rm -q .gitmodules');
  writeCode(await startWorktree(box.commit(), id), 'lib/mine', 'mine');
  expect((await box.error('worktree remove', id)).message).toContain('not merged: lib/mine');
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: false });
});

test('a commit that a shallow submodule fetched by its name keeps no worktree', async () => {
  const { box, id, release } = await project('git submodule update --init --depth 1');
  box.git('config submodule.lib.url', `file://${release().dir}`);
  await startWorktree(box, id);
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: true, warnings: [] });
});

test('what the set-up does to a submodule is not work', async () => {
  const { box, id, release } = await project('git submodule update --init --remote; cd lib; echo 3 | tee version made');
  const before = box.git('rev-parse HEAD:lib');
  release();
  await box.ok('run --merge', id);
  expect([box.git('rev-parse HEAD:lib'), readCode(box, 'seen')]).toEqual([before, '1']);
  expect(await box.json('worktree list')).toEqual([]);
});

test('the set-up does not run over work in a submodule', async () => {
  const { box, id } = await project('git submodule update --init --remote --force');
  const tree = await startWorktree(box, id);
  writeCode(tree, 'lib/version', 'mine');
  writeCode(box, 'other', 'the base moves');
  expect((await box.commit().run('run --merge', id)).out).toContain('git would leave out: lib/version');
  tree.git('-C lib commit -qam Mine');
  await box.ok('run --merge', id);
  expect(box.git('rev-parse HEAD:lib')).toBe(tree.git('-C lib rev-parse HEAD'));
  expect(readCode(tree, 'lib/version')).toBe('mine');
});
