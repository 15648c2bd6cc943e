import { spawnSync } from 'node:child_process';
import width from 'string-width';
import { expect, test } from 'vitest';
import { COMMAND_SPELLINGS } from '../../src/cli/spellings.js';
import { GROUPS, allCommands } from '../../src/cli/registry.js';
import { addonError } from '../../src/store/cache/sqlite.js';
import { BIN, Sandbox, legacyIssue } from '../support/sandbox.js';

const ESCAPE = '\x1b';

test('a table fits the terminal, with wide characters too', async () => {
  const box = await Sandbox.init();
  await box.issue('日本語のタイトル'.repeat(12), '--tags', 'one,two');
  await box.issue('Short');
  const lines = (await box.with({ columns: 60, env: { TERM: 'xterm', NO_COLOR: '' } }).ok('issue list')).split('\n');
  expect(Math.max(...lines.map(width))).toBeLessThanOrEqual(60);
  expect(lines.join('')).toMatch(/\[36m.*…/);
});

test('output is plain in a pipe and under NO_COLOR, and no title drives the terminal', async () => {
  const box = Sandbox.legacy([legacyIssue('i-1', { title: `${ESCAPE}]0;owned\x07 \u202e`, content: `${ESCAPE}[2J` })]);
  const terminal = box.with({ columns: 80, env: { NO_COLOR: '1' } });
  for (const command of ['ready', 'show i-1', 'graph', 'plan', 'search owned', 'context i-1', 'history i-1', 'prime'])
    for (const each of [box, terminal]) expect(await each.ok(command)).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});

test('a closed pipe is no error', async () => {
  const box = Sandbox.legacy([legacyIssue('i-1', { content: 'text\n'.repeat(100_000) })]);
  const script = 'set -o pipefail; "$0" "$1" show i-1 | head -1';
  expect(spawnSync('bash', ['-c', script, process.execPath, BIN], { cwd: box.dir, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: 'i-1 Issue i-1\n',
    stderr: '',
  });
});

test('a failure exits 1 and wrong usage 2, with no prompt and no stack', async () => {
  const box = await Sandbox.init();
  expect(await box.run('show i-none')).toEqual({
    code: 1,
    out: '',
    err: 'error: No spec or issue has the id "i-none".\n`sudocode issue list` shows what there is.\n',
  });
  for (const command of ['issue create', 'redy', 'ready --limit many', `issue update ${await box.issue('A')}`])
    expect(await box.error(command)).toMatchObject({ exit: 2, code: 'usage', hint: expect.any(String) });
});

test('--json may come before or after the command, and is text when it is a value', async () => {
  const box = await Sandbox.init();
  expect(await box.ok('issue list --json')).toBe(await box.ok('--json issue list'));
  expect(await box.ok('issue create A -d --json')).toMatch(/^Created/);
});

test('every command has help with an example, and the registry knows its name', async () => {
  const box = new Sandbox();
  const pathsOf = (spec, above = []) => {
    const path = [...above, spec.usage.split(' ')[0]];
    return [path.join(' '), ...(spec.commands ?? []).flatMap((child) => pathsOf(child, path))];
  };
  for (const path of (await allCommands()).flatMap((spec) => pathsOf(spec)))
    expect(await box.ok(`${path} --help`)).toMatch(new RegExp(`Examples?:\n  sudocode ${path}`));
  for (const { names, load } of GROUPS) {
    const own = (await load()).commands.flatMap((spec) => [spec.usage.split(' ')[0], ...(spec.aliases ?? [])]);
    expect(names.split(' ').sort()).toEqual(own.flatMap((name) => [name, ...(COMMAND_SPELLINGS[name] ?? [])]).sort());
  }
});

test('a native module for another Node version is explained in one line', () => {
  expect(addonError(new Error('was compiled against\nNODE_MODULE_VERSION 127')).message).toMatch(
    /^[^\n]*another Node version[^\n]*npm rebuild better-sqlite3[^\n]*$/,
  );
});
