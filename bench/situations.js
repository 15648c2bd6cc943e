// The benchmark's situations that need more than a generated workspace.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { BIN, RUNS, env, measure, median, program, repository } from './measure.js';

const numbers = (length) => Array.from({ length }, (_, n) => n + 1);

/** 200 branches, each of which starts one of the open issues in `folder`. */
export function addBranches({ dir, git }, folder, from, to) {
  git('add', '-A');
  git('commit', '-qm', 'Change', '--allow-empty');
  const open = fs
    .readdirSync(path.join(dir, folder))
    .map((name) => ({ file: `${folder}/${name}`, text: fs.readFileSync(path.join(dir, folder, name), 'utf8') }))
    .filter(({ text }) => text.includes(from));
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const committer = `committer Bench <bench@example.com> ${Math.floor(Date.now() / 1000)} +0000`;
  const commits = numbers(200).map((n) => {
    const { file, text } = open[n % open.length];
    const change = `M 100644 inline ${file}\n${data(text.replace(from, to))}`;
    return `commit refs/heads/work${n}\n${committer}\n${data(`Start ${n}`)}from refs/heads/main^0\n${change}`;
  });
  const { status, stderr } = spawnSync('git', ['fast-import', '--quiet'], { cwd: dir, env, input: commits.join('') });
  if (status !== 0) throw new Error(String(stderr));
}

/** Each worktree has a question that is not committed. */
export function worktreeFigures({ dir, git }, issues) {
  const list = () => program(dir, process.execPath, BIN)('feedback', 'list');
  const alone = measure(list);
  for (const n of numbers(20)) {
    git('worktree', 'add', '-q', '-b', `asking${n}`, `${dir}-asking${n}`);
    program(`${dir}-asking${n}`, process.execPath, BIN)(
      'feedback',
      'add',
      issues[n].id,
      '--type',
      'request',
      '-c',
      'Why?',
    );
  }
  const figures = { 'feedback list': alone, 'feedback list, 20 worktrees': measure(list) };
  for (const n of numbers(20)) git('worktree', 'remove', '--force', `${dir}-asking${n}`);
  return figures;
}

function withSpec(name, lines) {
  const repo = repository(name);
  const sudocode = program(repo.dir, process.execPath, BIN);
  const write = (file, text) => fs.writeFileSync(path.join(repo.dir, file), text);
  sudocode('init');
  const writeSpec = (body) => write('.sudocode/specs/big.md', `---\nid: s-big\ntitle: Big\n---\n${body.join('\n')}\n`);
  writeSpec(lines);
  return { ...repo, sudocode, write, writeSpec };
}

/** A spec of 5,000 lines whose 500 requirements were met by 50 issues, and of which one was reworded since. */
export function tracingFigures() {
  const lines = numbers(500).flatMap((n) => [
    `- FR-${n}: Rule ${n} holds.`,
    ...numbers(9).map((m) => `  Detail ${m} of rule ${n}.`),
  ]);
  const { git, commit, sudocode, write, writeSpec } = withSpec('tracing-', lines);
  for (const n of numbers(50))
    write(
      `.sudocode/issues/${n}.md`,
      `---\nid: i-work${n}\ntitle: Work ${n}\nimplements: [s-big]\n---\nCovers FR-${10 * n - 9} to FR-${10 * n}.\n`,
    );
  sudocode('sync');
  commit();
  write('code.js', 'export const rule = 1;\n');
  sudocode('close', ...numbers(50).map((n) => `i-work${n}`));
  git('add', '-A');
  git('commit', '-qm', 'Follow the rules (i-work1)');
  writeSpec(lines.with(0, '- FR-1: Rule 1 never holds.'));
  return {
    'spec trace, 500 requirements': measure(() => sudocode('spec', 'trace', 's-big')),
    why: measure(() => sudocode('why', 'code.js:1')),
  };
}

/** In the page: notes when the frame with the whole spec and all its notes has been painted. */
function watchPaint() {
  addEventListener('click', ({ timeStamp }) => (window.clickedAt = timeStamp));
  new MutationObserver((_, observer) => {
    if (document.querySelectorAll('.margin .note').length < 30) return;
    observer.disconnect();
    requestAnimationFrame(() => {
      // A message that is sent during a frame arrives once that frame is painted.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => (window.paintedAt = performance.now());
      port2.postMessage(null);
    });
  }).observe(document, { childList: true, subtree: true });
}

/** Long enough for the browser to finish making a tab, which takes both of two cores. */
const SETTLE_MS = 1000;

/** Opens the spec in a new tab, and returns how long it took to paint, and the scripts that came before. */
async function paint(context, address, link) {
  const page = await context.newPage();
  await page.addInitScript(watchPaint);
  if (link) await page.goto(address);
  await page.waitForTimeout(SETTLE_MS);
  await (link ? page.getByRole('link', { name: link }).click() : page.goto(address, { waitUntil: 'commit' }));
  await page.waitForTimeout(SETTLE_MS);
  await page.waitForFunction(() => window.paintedAt);
  const result = await page.evaluate(() => ({
    ms: window.paintedAt - (window.clickedAt ?? 0),
    scripts: performance
      .getEntriesByType('resource')
      .filter(({ name, responseEnd }) => name.endsWith('.js') && responseEnd < window.paintedAt)
      .map(({ name }) => name),
  }));
  await page.close();
  return result;
}

/** A spec of 800 lines with 30 notes, in a browser with nothing cached. */
export async function boardFigures() {
  const executablePath = spawnSync('which', ['chromium'], { encoding: 'utf8' }).stdout?.trim();
  if (!executablePath) return {};
  const section = (n) => [
    `## Part ${n}`,
    '',
    `Part ${n} has *some* \`words\` of its own.`,
    '',
    '- [ ] One thing',
    '- Another',
    '',
    '```ts',
    `const part = ${n};`,
    '```',
  ];
  const { dir, sudocode } = withSpec('board-', numbers(80).flatMap(section));
  for (const n of numbers(30)) sudocode('feedback', 'add', 's-big', '--line', String(20 * n + 3), '-c', `Note ${n}`);
  const server = spawn(process.execPath, [BIN, 'server', '--port', '0'], { cwd: dir, env });
  const browser = await chromium.launch({ executablePath });
  try {
    const [url] = /http:\S+/.exec((await once(server.stdout, 'data')).join());
    const context = await browser.newContext();
    const fromList = [];
    const byAddress = [];
    while (fromList.length < RUNS) {
      fromList.push(await paint(context, `${url}/specs`, 'Big'));
      byAddress.push(await paint(context, `${url}/specs/s-big`));
    }
    const usual = (runs) => `${median(runs.map(({ ms }) => ms)).toFixed(0)} ms`;
    const scripts = new Set(byAddress.flatMap((run) => run.scripts));
    const sizes = await Promise.all(
      [...scripts].map(async (each) => gzipSync(await (await fetch(each)).text()).length),
    );
    return {
      'the board paints a long spec, from a click in the list': usual(fromList),
      'the board paints it in a new tab': usual(byAddress),
      'its script until then, compressed': `${(sizes.reduce((sum, size) => sum + size) / 1000).toFixed(0)} KB`,
    };
  } finally {
    await browser.close();
    server.kill();
  }
}
