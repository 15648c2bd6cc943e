// V8 compiles a function when it first runs, so the everyday commands run once before the bytecode is saved.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import launcher from '../bin/load-bundle.js';

const { runCli, saveBytecode } = launcher.loadBundle();
const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'sudocode-build-'));

async function run(...argv) {
  let output = '';
  await runCli(argv, {
    cwd,
    env: {},
    stdout: (text) => (output += text),
    stderr() {},
    columns: null,
    interactive: false,
  });
  return output;
}

try {
  await run('init', '--no-merge-driver');
  const created = await run('--json', 'issue', 'create', 'One', '-d', 'Text', '--tags', 'a');
  // Without a working better-sqlite3 nothing ran, and the CLI starts from its source.
  if (created) {
    const { id } = JSON.parse(created);
    await run('issue', 'create', 'Two: more', '--depends-on', id, '-d', `See [[${id}]].`);
    await run('issue', 'update', id, '--title', 'First');
    for (const command of ['ready', 'ready', 'status', 'issue list', `show ${id}`, '--json ready'])
      await run(...command.split(' '));
    saveBytecode();
  }
} finally {
  fs.rmSync(cwd, { recursive: true, force: true });
}
