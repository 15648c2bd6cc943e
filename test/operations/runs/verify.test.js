import { expect, test } from 'vitest';
import { Sandbox } from '../../support/sandbox.js';
import { addFields, isRunning, readCode, writeCode } from '../../support/work.js';

async function withChecks(checks) {
  const box = await Sandbox.init();
  const id = await box.issue('Work');
  addFields(box, id, `checks: ${JSON.stringify(checks)}`);
  writeCode(box, 'src/a.js', 'retry(3);\nretry(4);\n');
  return [box, id];
}

test.each([
  [{ run: 'test -f src/a.js' }, null],
  [{ run: 'exit 3' }, 'exited with status 3'],
  [{ grep: 'retry\\([0-9]\\)', in: 'src' }, null],
  [{ grep: 'retry', in: '*.js', count: 2 }, null],
  [{ grep: 'retry', count: 1 }, 'found it on 2 lines'],
  [{ grep: 'retry', expect: 'absent' }, 'found it on 2 lines'],
  [{ grep: 'only in this check' }, 'found it on 0 lines'],
  [{ grep: '--help', expect: 'absent' }, null],
  [{ grep: 'x', in: 'srcc', expect: 'absent' }, 'found no text in srcc to search'],
  [{ grep: 'x', in: '..', expect: 'absent' }, 'found no text in .. to search'],
  [{ grep: '(', expect: 'absent' }, expect.stringContaining('could not search')],
])('the check %j gives %j', async (check, failure) => {
  const [box, id] = await withChecks([check]);
  const { code, out } = await box.run('verify --json', id);
  expect([code, JSON.parse(out).results[0].failure]).toEqual([Number(failure !== null), failure]);
});

test('every check runs, the gate last, with the tail of a failure', async () => {
  const [box, id] = await withChecks(['seq 1000; false']);
  await box.ok('config set gate', 'echo fine');
  const { out } = await box.run('verify', id);
  expect(out).toMatch(/^FAIL {2}seq.*\n {6}961\n.* {6}1000\npass {2}echo fine.*1 of 2 checks passed/s);
});

test('a timeout ends all that the check started', async () => {
  const [box, id] = await withChecks([{ run: 'trap "" TERM; sleep 600 & echo $! > pid; wait', timeout: 1 }]);
  expect((await box.run('verify', id)).out).toContain('timed out after 1s');
  await expect.poll(() => isRunning(readCode(box, 'pid'))).toBe(false);
});

test('close --verify closes only on success, and keeps the evidence', async () => {
  const [box, id] = await withChecks(['test -f done']);
  expect([(await box.run('issue close --verify', id)).code, box.record(id).status]).toEqual([1, 'open']);
  writeCode(box, 'done', '');
  await box.commit().ok('issue close --verify', id);
  expect(box.record(id)).toMatchObject({
    status: 'closed',
    verified: { passed: ['test -f done'], on_top_of: box.git('rev-parse HEAD').slice(0, 12) },
  });
  expect((await box.error('issue close --verify', await box.issue('No checks'))).code).toBe('no_checks');
});

test('no other command runs a check', async () => {
  const [box, id] = await withChecks(['touch ran']);
  await box.ok('config set gate', 'touch ran');
  box.commit();
  for (const command of [
    'ready',
    'doctor',
    `context ${id}`,
    `run ${id} -a claude --dry-run`,
    `worktree start ${id}`,
    `worktree merge ${id}`,
  ])
    await box.ok(command);
  expect(box.exists('../ran')).toBe(false);
});
