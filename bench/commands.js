// Times whole processes on generated workspaces: npm run bench [-- sizes]. docs/performance.md has the method.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { startEditor } from '../test/support/lsp.js';
import { BACKLOG_COMMANDS, fillBacklog } from './backlog.js';
import { generate } from './generate.js';
import { BIN, SLOW_RUNS, bareNode, env, measure, median, program, repository } from './measure.js';
import { addBranches, boardFigures, tracingFigures, worktreeFigures } from './situations.js';

const BACKLOG = process.env.BACKLOG ?? 'backlog';
const QUERY = 'rollback cache1a';
const MCP_READY = [
  ['initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'bench', version: '0' } }],
  ['tools/call', { name: 'ready', arguments: {} }],
]
  .map(([method, params], id) => `${JSON.stringify({ jsonrpc: '2.0', id, method, params })}\n`)
  .join('');

/** From a change of the text to its diagnostics and a completion, in a server that is running. */
async function keystroke(file) {
  const editor = await startEditor(BIN);
  const buffer = editor.open(file, `${fs.readFileSync(file, 'utf8')}\n[[`);
  const times = [];
  for (const letter of 'rollback cache') {
    const start = performance.now();
    const diagnosed = new Promise((done) => (buffer.onDiagnostics = done));
    buffer.type((text) => text + letter);
    await Promise.all([diagnosed, buffer.ask('completion', buffer.text.slice(buffer.text.lastIndexOf('[[')))]);
    times.push(performance.now() - start);
  }
  await editor.quit();
  return `${median(times).toFixed(0)} ms`;
}

async function ours({ specs, issues }, isSmallest) {
  const repo = repository('sudocode-');
  const { dir, git, commit } = repo;
  const sudocode = program(dir, process.execPath, BIN);
  const inside = (...names) => path.join(dir, '.sudocode', ...names);
  sudocode('init');
  for (const [name, records] of Object.entries({ specs, issues }))
    fs.writeFileSync(inside(`${name}.jsonl`), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  sudocode('sync');
  // Written again from the markdown, every line is sealed, as in a workspace that sudocode has kept from the start.
  for (const name of ['specs', 'issues']) fs.rmSync(inside(`${name}.jsonl`));
  sudocode('sync');
  commit();
  const { id } = issues[0];
  const file = inside(
    'issues',
    fs.readdirSync(inside('issues')).find((name) => name.startsWith(id)),
  );
  const diverge = (n) => {
    git('checkout', '-q', '-b', `side${n}`);
    sudocode('issue', 'update', id, '--add-tag', `theirs${n}`);
    commit();
    git('checkout', '-q', 'main');
    sudocode('issue', 'update', id, '--add-tag', `ours${n}`);
    commit();
  };
  const readyIn = (folder) => program(folder, process.execPath, BIN)('ready');
  const slow = (prepare) => ({ runs: SLOW_RUNS, prepare });
  return {
    ready: measure(() => sudocode('ready')),
    show: measure(() => sudocode('show', id)),
    search: measure(() => sudocode('search', QUERY)),
    'a keystroke in an editor': await keystroke(file),
    create: measure((n) => sudocode('issue', 'create', `New ${n}`)),
    update: measure((n) => sudocode('issue', 'update', id, '--title', `Title ${n}`)),
    'ready after a hand edit': measure(() => sudocode('ready'), { prepare: () => fs.appendFileSync(file, 'More.\n') }),
    'git merge, then ready':
      (commit(), measure((n) => (git('merge', '-q', '--no-edit', `side${n}`), sudocode('ready')), slow(diverge))),
    'ready after a branch switch': measure(
      () => sudocode('ready'),
      slow((n) => git('checkout', '-q', n % 2 ? 'side0' : 'side1')),
    ),
    'first ready in a clone': measure(
      (n) => readyIn(`${dir}-clone${n}`),
      slow((n) => git('clone', '-q', '.', `${dir}-clone${n}`)),
    ),
    'first ready in a worktree': measure(
      (n) => readyIn(`${dir}-tree${n}`),
      slow((n) => git('worktree', 'add', '-q', '--detach', `${dir}-tree${n}`)),
    ),
    'MCP, from start to an answer': measure(() =>
      spawnSync(process.execPath, [BIN, 'mcp'], { cwd: dir, env, input: MCP_READY }),
    ),
    ...(isSmallest && {
      ...(git('checkout', '-q', 'main'), worktreeFigures(repo, issues)),
      'ready, 200 branches':
        (addBranches(repo, '.sudocode/issues', 'status: open', 'status: in_progress'),
        measure(() => sudocode('ready'))),
      ...tracingFigures(),
      ...(await boardFigures()),
    }),
  };
}

function theirs(project, isSmallest) {
  const repo = repository('backlog-');
  const { dir, commit } = repo;
  const backlog = program(dir, BACKLOG);
  fillBacklog(dir, backlog, project);
  commit();
  const argumentOf = (name, n) => (name === 'search' ? QUERY : `Title ${n}`);
  const figures = Object.fromEntries(
    Object.entries(BACKLOG_COMMANDS).map(([name, args]) => [
      name,
      measure((n) => backlog(...args(argumentOf(name, n))), { runs: SLOW_RUNS }),
    ]),
  );
  if (!isSmallest) return figures;
  backlog('config', 'set', 'checkActiveBranches', 'true');
  addBranches(repo, 'backlog/tasks', 'status: "To Do"', 'status: "In Progress"');
  // Only its board looks at other branches.
  return {
    ...figures,
    'ready, 200 branches': measure(() => backlog('board', 'export', '--force'), { runs: SLOW_RUNS }),
  };
}

const version = spawnSync(BACKLOG, ['--version'], { encoding: 'utf8' }).stdout?.trim();
const columns = {};
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 10_000];
for (const size of sizes) {
  const [project, name] = [generate(size), size.toLocaleString('en')];
  console.error(`Timing ${name} entities (${Math.round(JSON.stringify(project).length / 1e6)} MB).`);
  columns[`sudocode, ${name}`] = await ours(project, size === sizes[0]);
  if (version) console.error(`Timing Backlog.md on them.`);
  if (version) columns[`Backlog.md ${version}, ${name}`] = theirs(project, size === sizes[0]);
}
const row = (cells) => console.log(`| ${cells.join(' | ')} |`);
row(['', ...Object.keys(columns)]);
row(Array(Object.keys(columns).length + 1).fill('---'));
for (const name of Object.keys(Object.values(columns)[0]))
  row([name, ...Object.values(columns).map((each) => each[name] ?? '')]);
console.log(
  `\nnode -e 0: ${measure(bareNode).split(' (')[0]}. Node ${process.version}, ${os.cpus().length} cores of ${os.cpus()[0].model}.`,
);
if (!version) console.log('Backlog.md is not installed. Put `backlog` on the PATH, or its path in $BACKLOG.');
