import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, Sandbox, tempFolder } from '../../support/sandbox.js';
import { isRunning, readCode, startWorktree, writeCode } from '../../support/work.js';

const script = (box, key, text) => box.ok('config set', `${key}.command`, JSON.stringify(['sh', '-c', text]));

async function project(agent, count = 1) {
  const box = await Sandbox.init();
  box.git('switch -qc feature');
  await script(box, 'agents.mine', agent);
  const [spec, ids] = [await box.spec('Feature'), []];
  while (ids.length < count) ids.push(await box.issue(`Part ${ids.length}`, '--implements', spec));
  return { box: box.commit(), spec, ids, id: ids[0] };
}

test('a worktree gets included files and its set-up, whose failure is named, and neither is committed', async () => {
  const { box, id } = await project('cat .env deps/lib > seen; test ! -e secret');
  for (const [name, text] of Object.entries({
    '.gitignore': '.env\nsecret\n',
    '.worktreeinclude': '.env\n',
    '.env': 'A\n',
    secret: '',
    lock: 'old',
  }))
    writeCode(box, name, text);
  await box.commit().ok('config set worktree.setup', 'echo no registry; false');
  expect((await box.run('run --merge', id)).out).toContain('set-up exited with status 1: no registry');
  await box.ok('config set worktree.setup', 'mkdir deps; echo B > deps/lib; echo new > lock');
  await box.ok('run --merge', id);
  expect([readCode(box, 'seen'), readCode(box, 'lock'), box.git('ls-files deps .env')]).toEqual(['A\nB\n', 'old', '']);
  expect(await box.json('worktree list')).toEqual([]);
});

test('what the set-up added is left out file by file, so work in its folders is kept', async () => {
  const { box, id } = await project('true');
  await box.ok('config set worktree.setup', 'mkdir -p test/tmp deps; touch test/tmp/cache test/made deps/a deps/b');
  const tree = await startWorktree(box, id);
  writeCode(tree, 'test/mine.js', 'mine');
  expect((await box.error('worktree remove', id)).message).toMatch(/not merged: test\/mine\.js\.$/);
  tree.git('add deps/a');
  writeCode(tree, 'deps/a', 'edited after it was added');
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: true });
  expect(box.git('ls-files test deps')).toBe('deps/a\ntest/mine.js\n');
  expect(readCode(box, 'deps/a')).toBe('edited after it was added');
});

test('a file of the set-up is work once its content changes', async () => {
  const { box, id } = await project('echo real > stub; echo same > built');
  await box.ok('config set worktree.setup', 'echo stub > stub; echo same > built');
  await box.ok('run --merge', id);
  expect(box.git('ls-files stub built')).toBe('stub\n');
  expect(readCode(box, 'stub')).toBe('real\n');
});

test('a file of the set-up gives way when the base branch commits one of that name', async () => {
  const { box, id } = await project('cat lock other > seen');
  await box.ok('config set worktree.setup', 'test -e lock || echo made > lock; test -e other || echo made > other');
  await startWorktree(box, id);
  writeCode(box, 'lock', 'committed\n');
  await box.commit().ok('run --merge', id);
  expect(readCode(box, 'seen')).toBe('committed\nmade\n');
  expect(box.git('ls-files other')).toBe('');
});

test('work inside a repository that the set-up made keeps the worktree', async () => {
  const { box, id } = await project('true');
  await box.ok('config set worktree.setup', 'git init -q lib && git -C lib commit -q --allow-empty -m Start');
  await startWorktree(box, id);
  await box.ok('worktree remove', id);
  writeCode(await startWorktree(box, id), 'lib/mine', 'mine');
  expect((await box.error('worktree remove', id)).message).toContain('not merged: lib');
  expect((await box.error('worktree merge', id)).message).toContain('a git repository of its own');
});

test('a repository that the set-up patched is work once it is edited, and the set-up does not run over it', async () => {
  const { box, id } = await project('true');
  await box.ok('config set worktree.setup', 'rm -rf lib; git init -q lib; echo patched > lib/v');
  const tree = await startWorktree(box, id);
  writeCode(tree, 'lib/v', 'mine');
  expect(await box.json('worktree list')).toMatchObject([{ files: 1 }]);
  expect((await box.error('worktree remove', id)).message).toContain('not merged: lib');
  writeCode(box, 'other', 'the base moves');
  expect((await box.commit().run('run --merge', id)).out).toContain('lib is a git repository of its own');
  fs.rmSync(path.join(tree.dir, 'lib/.git'), { recursive: true });
  await box.ok('worktree merge', id);
  expect(readCode(box, 'lib/v')).toBe('mine');
});

test('a fetch in a clone that the set-up made is not work', async () => {
  const { box, id } = await project('true');
  const library = Sandbox.repo().commit();
  await box.ok('config set worktree.setup', JSON.stringify(['git', 'clone', '-q', library.dir, 'lib']));
  const tree = await startWorktree(box, id);
  library.commit();
  tree.git('-C lib fetch -q');
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: true });
});

test('an included file stays out of the work when the agent drops its rule in .gitignore', async () => {
  const { box, id } = await project('echo build > .gitignore');
  for (const name of ['.gitignore', '.worktreeinclude', '.env']) writeCode(box, name, '.env\n');
  await box.commit().ok('run', id);
  expect(box.git('ls-tree --name-only', `sudocode/${id}`, '.env')).toBe('');
});

test('work done after a set-up failed outlasts the next try', async () => {
  const { box, id } = await project('true');
  writeCode(box, 'lock', 'old');
  await box.commit().ok('config set worktree.setup', 'exit 1');
  expect((await box.error('worktree start', id)).code).toBe('setup_failed');
  const [{ path: dir }] = await box.json('worktree list');
  for (const name of ['lock', 'new']) fs.writeFileSync(path.join(dir, name), 'mine');
  await box.ok('config set worktree.setup', 'echo made > lock; echo made > new');
  await startWorktree(box, id);
  await box.ok('worktree merge', id);
  expect([readCode(box, 'lock'), readCode(box, 'new')]).toEqual(['mine', 'mine']);
});

test.each([
  ['file', 'echo made > lib', 'lib/a'],
  ['folder', 'mkdir lib; echo made > lib/a', 'lib'],
  ['link', 'ln -s .sudocode lib', 'lib/a'],
  ['repository', 'git init -q lib; echo made > lib/a', 'lib/a'],
])('a %s of the set-up gives way to what the base branch commits in its place', async (_, setup, committed) => {
  const { box, id } = await project(`cat ${committed} > seen`);
  await box.ok('config set worktree.setup', `test -e lib || { ${setup}; }`);
  await startWorktree(box, id);
  writeCode(box, committed, 'committed');
  await box.commit().ok('run --merge', id);
  expect(readCode(box, 'seen')).toBe('committed');
});

test('work outside a sparse cone stays on disk when the base branch is merged in, conflicts too', async () => {
  const { box, id } = await project('grep -c "^<<<" notes/both >> notes/log; echo both > notes/both; ls > app/seen');
  writeCode(box, 'app/a', 'code');
  box.commit().git('sparse-checkout set --cone app .sudocode');
  const tree = await startWorktree(box, id);
  for (const name of ['notes/log', 'notes/both']) writeCode(tree, name, 'mine\n');
  for (const name of ['lib/b', 'notes/both']) writeCode(box, name, 'theirs\n');
  box.git('add --sparse lib notes');
  box.git('commit -qm Theirs');
  await box.ok('run --merge', id);
  expect(box.git('show HEAD:notes/log HEAD:notes/both HEAD:app/seen')).toBe('mine\n1\nboth\napp\nnotes\n');
});

test('a folder that release 1.2 left out stays out', async () => {
  const { box, id } = await project('true');
  const tree = await startWorktree(box, id);
  fs.writeFileSync(tree.git('rev-parse --git-path sudocode-left-out').trim(), 'deps/\0');
  for (const name of ['deps/lib/a', 'code']) writeCode(tree, name, 'text');
  expect(await box.json('worktree merge', id)).toMatchObject({ removed: true });
  expect(box.git('ls-files deps code')).toBe('code\n');
});

test('a change that fails only with what landed meanwhile goes back to its agent', async () => {
  const { box, spec } = await project(
    'if grep -q "has moved on"; then rm "$SUDOCODE_ISSUE.flag"; touch fixed; else touch "$SUDOCODE_ISSUE.flag"; fi',
    2,
  );
  await box.ok('config set gate', 'test "$(ls *.flag | wc -l)" -le 1');
  await box.commit().ok('run --merge --jobs 2', spec);
  expect(box.git('ls-files *.flag fixed').trim().split('\n')).toHaveLength(2);
  expect(readCode(box, 'fixed')).toBe('');
});

test('a conflict goes back to the agent, and markers never land', async () => {
  const { box, spec } = await project('test -e shared || echo "$SUDOCODE_ISSUE" > shared', 2);
  const { issues } = JSON.parse((await box.run('--json run --merge --jobs 2', spec)).out);
  const failed = issues.find(({ outcome }) => outcome === 'failed');
  expect([failed.reason, (await box.error('worktree merge', failed.id)).code]).toEqual([
    expect.stringContaining('conflicts'),
    'conflict',
  ]);
  await script(box, 'agents.mine', 'grep -q "Settle the conflicts" && echo both > shared');
  await box.ok('run --merge', spec);
  expect(readCode(box, 'shared')).toBe('both\n');
});

test.each([
  ['a binary file', (box) => writeCode(box, 'logo', 'theirs\0'), 'git add logo', 'logo\n'],
  ['a file that the base deleted', (box) => box.git('rm -q logo'), 'rm logo', ''],
])('a conflict in %s has no markers, and stays open until the agent settles it', async (_, change, settle, files) => {
  const { box, id } = await project('true');
  writeCode(box, 'logo', 'old\0');
  writeCode(await startWorktree(box.commit(), id), 'logo', 'mine\0');
  change(box);
  expect((await box.commit().run('run --merge', id)).out).toContain('conflicts with the branch in logo');
  await script(box, 'agents.mine', `${settle}; touch code`);
  await box.ok('run --merge', id);
  expect(box.git('ls-files logo')).toBe(files);
});

test.each(['git add -A', 'git commit --allow-empty -qam Merge', 'grep -v "^<<<" text > kept; mv kept text'])(
  'markers do not land after `%s`',
  async (agent) => {
    const { box, id } = await project(agent);
    writeCode(await startWorktree(box, id), 'text', 'mine\n');
    writeCode(box, 'text', 'theirs\n');
    expect((await box.commit().run('run --merge', id)).out).toContain('conflicts with the branch in text');
    expect((await box.error('worktree merge', id)).message).toContain('has conflicts in text');
  },
);

test('an agent that aborts the merge has not settled its conflict', async () => {
  const { box, id } = await project('git merge --abort');
  writeCode(await startWorktree(box, id), 'text', 'mine\n');
  writeCode(box, 'text', 'theirs\n');
  expect((await box.commit().run('run', id)).out).toContain('ended the merge of the base branch');
});

test('work that a hook refused and an agent reset is in a commit that the run names', async () => {
  const { box, id } = await project('git reset -q --hard; git clean -qfd; touch code');
  writeCode(await startWorktree(box, id), 'draft', 'mine');
  writeCode(box, '.git/hooks/pre-commit', '#!/bin/sh\ntest ! -e draft\n');
  fs.chmodSync(path.join(box.dir, '.git/hooks/pre-commit'), 0o755);
  const { err } = await box.run('run --merge', id);
  const [, commit] = /undid the earlier work of \S+ on draft\.\s.*the commit (\w+) has it/.exec(err);
  expect(box.git('show', `${commit}:draft`)).toBe('mine');
});

test('an agent that resets to the base branch has changed nothing, and the log says where its work is', async () => {
  const { box, id } = await project('git reset -q --hard feature');
  writeCode(await startWorktree(box, id), 'text', 'mine\n');
  writeCode(box, 'text', 'theirs\n');
  const { issues } = JSON.parse((await box.commit().run('--json run --merge', id)).out);
  expect([issues[0].ended, (await box.show(id)).status]).toEqual(['changed nothing', 'open']);
  expect(box.read(`local/runs/${id}.log`)).toMatch(/undid the earlier work of \S+ on text/);
});

test('a settled conflict that a hook refuses goes back to the agent', async () => {
  const { box, id } = await project('if grep -q "bad text"; then echo good; else echo bad; fi > text');
  writeCode(await startWorktree(box, id), 'text', 'mine\n');
  writeCode(box, 'text', 'theirs\n');
  writeCode(box.commit(), '.git/hooks/pre-commit', '#!/bin/sh\n! grep -q bad text || { echo bad text; exit 1; }\n');
  fs.chmodSync(path.join(box.dir, '.git/hooks/pre-commit'), 0o755);
  await box.ok('run --merge', id);
  expect(readCode(box, 'text')).toBe('good\n');
});

test('a reset during a conflict brings back no earlier conclusion', async () => {
  const { box, id } = await project('echo mine > text; echo Old.');
  await box.ok('run', id);
  writeCode(box, 'text', 'theirs\n');
  await script(box, 'agents.mine', 'git reset -q --hard; git merge -q feature; echo both > text; printf "\\nNew."');
  expect((await box.commit().json('run --again', id)).issues).toMatchObject([{ conclusion: 'New.' }]);
});

test('markers that a file had before its conflict are its text', async () => {
  const example = '<<<<<<< one\n=======\n>>>>>>> other\n';
  const { box, id } = await project(`printf '${example}both' > text`);
  writeCode(await startWorktree(box, id), 'text', `${example}mine`);
  writeCode(box, 'text', `${example}theirs`);
  await box.commit().ok('run --merge', id);
  expect(readCode(box, 'text')).toBe(`${example}both`);
});

test('an attempt that only settles a conflict has finished', async () => {
  const { box, id } = await project('test -e logo && git add logo || printf "mine\\0" > logo');
  await box.ok('run', id);
  writeCode(box, 'logo', 'theirs\0');
  expect((await box.commit().json('run --again', id)).issues).toMatchObject([{ ended: 'finished' }]);
});

test('a set-up that the base branch broke runs again once that is fixed', async () => {
  const { box, id } = await project('touch code');
  await box.ok('config set worktree.setup', 'test -e fixed');
  expect((await box.run('run', id)).out).toContain('set-up exited with status 1');
  writeCode(box, 'fixed', '');
  expect((await box.commit().json('run', id)).issues).toMatchObject([{ ended: 'finished' }]);
});

test('a rebase that is left unfinished in the worktree is named', async () => {
  const { box, id } = await project('true');
  const tree = await startWorktree(box, id);
  for (const each of [box, tree]) (writeCode(each, 'text', each.dir), each.commit());
  tree.tryGit('rebase feature');
  tree.git('add text');
  expect((await box.error('worktree merge', id)).hint).toContain('git rebase --continue');
});

test("the implementer's change to the tester's tests is shown to the reviewer", async () => {
  const [{ box, id }, brief] = [
    await project('grep -q "A tester wrote a.test" && echo weak > a.test && touch code'),
    path.join(tempFolder(), 'brief'),
  ];
  await script(box, 'agents.tester', 'grep -q "You are the tester" && echo strict > a.test');
  await script(box, 'reviewers.one', `cat > ${brief}; echo []`);
  const { issues } = await box.json('run --agent mine --tester tester --review', id);
  expect(issues[0].reason).toContain("changed the tester's a.test");
  expect(fs.readFileSync(brief, 'utf8')).toMatch(/changed the tester's tests[^]*-strict\n\+weak/);
});

test('a long diff is reviewed in parts, a test beside its code, and a part that nobody reviewed approves nothing', async () => {
  const { box, id } = await project('true');
  const there = await startWorktree(box, id);
  for (const name of ['src/a.js', 'src/b.js', 'test/a.test.js', 'test/b.test.js'])
    writeCode(there, name, `${name}\n`.repeat(700));
  await script(box, 'reviewers.one', 'grep -q "src/b.js" || echo []');
  const { code, out } = await box.run('--json review', id);
  expect([code, JSON.parse(out)]).toMatchObject([
    1,
    { verdict: 'incomplete', unreviewed: ['src/b.js', 'test/b.test.js'] },
  ]);
});

test('an agent ends when its run is killed', async () => {
  const file = path.join(tempFolder(), 'pid');
  const { box, id } = await project(`cat > /dev/null; echo $$ > ${file}.new; mv ${file}.new ${file}; exec sleep 60`);
  const child = spawn(process.execPath, [BIN, 'run', id], { cwd: box.dir, stdio: 'ignore' });
  await expect.poll(() => fs.existsSync(file)).toBe(true);
  child.kill('SIGKILL');
  await expect.poll(() => isRunning(Number(fs.readFileSync(file)))).toBe(false);
});

test.each(['checkout', 'worktree'])('after a move, claims and worktrees hold, asked first in the %s', async (first) => {
  const { box, id } = await project('true');
  writeCode(await startWorktree(box, id), 'work', 'done');
  const moved = new Sandbox(path.join(tempFolder(), 'moved'));
  fs.renameSync(box.dir, moved.dir);
  if (first === 'worktree')
    expect(await new Sandbox(path.join(moved.dir, '.sudocode/worktrees', id)).ok('worktree diff', id)).toContain(
      '+done',
    );
  expect(await moved.ready()).toEqual([]);
  await moved.ok('worktree merge', id);
  expect(readCode(moved, 'work')).toBe('done');
});
