import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import launcher from '../bin/load-bundle.js';

/** The server speaks on the process's own streams, so it is lent two others. */
async function warmMcp(run) {
  const streams = { stdin: new PassThrough(), stdout: new PassThrough() };
  const real = Object.keys(streams).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  for (const [name, value] of Object.entries(streams))
    Object.defineProperty(process, name, { value, configurable: true });
  const clientInfo = { name: 'build', version: '0' };
  const ended = run(['mcp']);
  for (const [method, params] of [
    ['initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo }],
    ['tools/list', {}],
    ['tools/call', { name: 'ready', arguments: {} }],
  ]) {
    streams.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: method, method, params })}\n`);
    await Promise.race([once(streams.stdout, 'data'), ended]);
  }
  for (const [name, descriptor] of real) Object.defineProperty(process, name, descriptor);
}

/** The merge driver, and a first run with no cache. */
async function warmGit(run, cwd) {
  const file = (...names) => path.join(cwd, '.sudocode', ...names);
  const [note, copy] = [file('issues', 'note.md'), (name) => path.join(cwd, name)];
  for (const source of [note, file('issues.jsonl')]) {
    const text = fs.readFileSync(source, 'utf8');
    const versions = {
      base: text,
      ours: text.replace('A note', 'Ours'),
      theirs: text.replace(/(priority"?: ?)2/g, '$11'),
    };
    for (const [name, version] of Object.entries(versions)) fs.writeFileSync(copy(name), version);
    await run(['--json', 'merge-driver', ...Object.keys(versions).flatMap((name) => [`--${name}`, copy(name)])]);
  }
  // The quick first run is for a checkout with many files.
  fs.mkdirSync(path.join(cwd, '.git'));
  fs.writeFileSync(path.join(cwd, '.git', 'HEAD'), '');
  for (let n = 0; n < 50; n++) fs.writeFileSync(file('issues', `${n}.md`), '# Note');
  await run(['sync']);
  fs.rmSync(file('cache.db'));
  await run(['ready']);
}

/** V8 compiles a function when it first runs, so the everyday commands run once. Returns the parts that they loaded. */
export async function warmUp() {
  const { runCli, parts } = launcher.loadBundle();
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'sudocode-build-'));
  const run = async (argv, columns = null) => {
    let output = '';
    await runCli(argv, { cwd, env: {}, stdout: (text) => (output += text), stderr() {}, columns, interactive: false });
    return output;
  };
  try {
    await run(['init', '--no-merge-driver']);
    const created = await run(['--json', 'issue', 'create', 'One', '-d', 'Text', '--tags', 'a']);
    // Without a working better-sqlite3 nothing runs, and the CLI starts from its source.
    if (!created) return parts;
    const { id } = JSON.parse(created);
    await run(['issue', 'create', 'Two: more', '--depends-on', id, '-d', `See [[${id}]].`]);
    await run(['issue', 'update', id, '--title', 'First']);
    await run(['spec', 'create', 'First text', '-s', 'completed', '-d', '- [ ] T-1: Text']);
    const spec = JSON.parse(await run(['--json', 'spec', 'create', 'Text', '-d', '## Tasks\n- [ ] T-1: Text']));
    fs.appendFileSync(path.join(cwd, '.sudocode', spec.file_path), 'By hand.\n\n<!-- A comment -->\n');
    fs.writeFileSync(path.join(cwd, '.sudocode', 'issues', 'note.md'), "---\ntitle: 'A note' # by hand\n---\n");
    await run(['spec', 'breakdown', spec.id]);
    await run(['feedback', 'add', id, '--line', '1', '--content', 'Why?']);
    const reads = [
      'ready',
      'blocked',
      'status',
      'issue list',
      `show ${id}`,
      '--json ready',
      'feedback list',
      'search text',
    ];
    for (const command of [
      ...reads,
      'plan',
      'graph',
      'prime',
      'similar text',
      `spec progress ${spec.id}`,
      `context ${id}`,
    ])
      await run(command.split(' '));
    await run(['ready'], 80);
    await warmGit(run, cwd);
    await warmMcp(run);
    return parts;
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}
