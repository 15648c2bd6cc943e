import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { runCli } from '../../src/cli/run.js';

export const ROOT = path.join(import.meta.dirname, '..', '..');
export const BIN = path.join(ROOT, 'bin', 'sudocode.js');

export function tempFolder() {
  const folder = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'sudocode-test-')));
  onTestFinished(async () => {
    try {
      fs.rmSync(folder, { recursive: true, force: true });
    } catch {
      // A program that is ending may still write there. Only this slower call reads the folder again when it retries.
      await fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 5 });
    }
  });
  return folder;
}

/** The first argument may hold several words: `run('issue create', 'A title')`. */
const wordsOf = ([first, ...rest]) => [...first.split(' '), ...rest.map(String)];
const folderOf = (id) => (/^s/i.test(id) ? 'specs' : 'issues');

export const toLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
export const setField = (key, value) => (text) => text.replace(new RegExp(`^${key}:.*$`, 'm'), `${key}: ${value}`);
export const replacing = (from, to) => (text) => text.replace(from, to);

/** A real folder, driven as a user would drive it. Commands run in-process unless they are started. */
export class Sandbox {
  constructor(dir = tempFolder(), io = {}) {
    Object.assign(this, { dir, io });
  }

  static repo(dir) {
    const box = new Sandbox(dir);
    fs.mkdirSync(box.dir, { recursive: true });
    box.git('init -q -b main');
    return box;
  }

  static async init(...flags) {
    const box = Sandbox.repo();
    await box.ok('init', ...flags);
    return box;
  }

  /** A clone of a sudocode 0.2 workspace: JSONL committed, markdown ignored. */
  static legacy(issues, specs = []) {
    const box = Sandbox.repo();
    box.write('.gitignore', 'cache.db*\nissues/\nspecs/\nworktrees/');
    box.write('issues.jsonl', toLines(issues));
    box.write('specs.jsonl', toLines(specs));
    return box.commit();
  }

  /** The same folder, with another terminal, input, clock or environment. */
  with(io) {
    return new Sandbox(this.dir, { ...this.io, ...io });
  }

  async run(...args) {
    const result = { out: '', err: '' };
    result.code = await runCli(wordsOf(args), {
      cwd: this.dir,
      stdout: (text) => (result.out += text),
      stderr: (text) => (result.err += text),
      readStdin: () => Buffer.from(this.io.stdin ?? ''),
      columns: null,
      interactive: false,
      ...this.io,
      env: { ...process.env, ...this.io.env },
    });
    return result;
  }

  async ok(...args) {
    const { code, out, err } = await this.run(...args);
    if (code) throw new Error(`sudocode ${args.join(' ')} exited ${code}:\n${err}${out}`);
    return out;
  }

  json = async (first, ...rest) => JSON.parse(await this.ok(`--json ${first}`, ...rest));

  /** The error of a command that must fail, with its exit status. */
  async error(first, ...rest) {
    const { code, err } = await this.run(`--json ${first}`, ...rest);
    if (!code) throw new Error(`sudocode ${first} succeeded`);
    return { exit: code, ...JSON.parse(err.slice(err.indexOf('{\n'))).error };
  }

  /** Starts the built program as a process of its own. */
  start(...args) {
    const child = spawn(process.execPath, [BIN, ...wordsOf(args)], {
      cwd: this.dir,
      env: { ...process.env, ...this.io.env },
    });
    const running = { child, out: '', err: '' };
    child.stdout.on('data', (chunk) => (running.out += chunk));
    child.stderr.on('data', (chunk) => (running.err += chunk));
    running.done = new Promise((resolve) => child.on('close', (code) => resolve({ ...running, code })));
    running.stop = (signal = 'SIGTERM') => (child.kill(signal), running.done);
    onTestFinished(() => running.stop());
    return running;
  }

  issue = async (...args) => (await this.json('issue create', ...args)).id;
  spec = async (...args) => (await this.json('spec create', ...args)).id;
  show = (id) => this.json('show', id);
  ready = async () => (await this.json('ready')).issues.map(({ id }) => id);
  titles = async () => (await this.json('issue list --limit 0')).map(({ title }) => title).sort();

  tryGit = (...args) => spawnSync('git', wordsOf(args), { cwd: this.dir, encoding: 'utf8' });

  git(...args) {
    const { status, stdout, stderr } = this.tryGit(...args);
    if (status !== 0) throw new Error(`git ${args.join(' ')} exited ${status}:\n${stderr}${stdout}`);
    return stdout;
  }

  commit(message = 'Change') {
    this.git('add -A');
    this.git('commit -q --allow-empty -m', message);
    return this;
  }

  dirty = () => this.git('status --porcelain -uall');

  clone() {
    const copy = new Sandbox();
    copy.git('clone -q', this.dir, '.');
    return copy;
  }

  worktree(branch) {
    const dir = path.join(tempFolder(), branch);
    this.git('worktree add -q -b', branch, dir);
    return new Sandbox(dir);
  }

  /** Commits one change on the branch `theirs` and another on `main`, which is checked out afterwards. */
  async diverge(ours, theirs) {
    this.commit().git('checkout -q -b theirs');
    await theirs();
    this.commit('Theirs').git('checkout -q main');
    await ours();
    return this.commit('Ours');
  }

  /** Names are relative to `.sudocode/`. */
  path = (name) => path.join(this.dir, '.sudocode', name);
  exists = (name) => fs.existsSync(this.path(name));
  read = (name) => fs.readFileSync(this.path(name), 'utf8');
  remove = (name) => fs.rmSync(this.path(name), { recursive: true });

  write(name, data) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), data);
  }

  fileOf(id) {
    const names = this.exists(folderOf(id)) ? fs.readdirSync(this.path(folderOf(id))) : [];
    const name = names.find((each) => each.startsWith(`${id}_`) || each === `${id}.md`);
    return name && `${folderOf(id)}/${name}`;
  }

  markdown = (id) => this.read(this.fileOf(id));

  edit(id, change) {
    const [before, after] = [this.markdown(id), change(this.markdown(id))];
    if (before === after) throw new Error(`The edit of ${id} changed nothing`);
    this.write(this.fileOf(id), after);
  }

  records(folder = 'issues') {
    return this.read(`${folder}.jsonl`).split('\n').filter(Boolean).map(JSON.parse);
  }

  record = (id) => this.records(folderOf(id)).find((each) => each.id === id);

  editRecord(id, fields) {
    const records = this.records(folderOf(id)).flatMap((each) =>
      each.id !== id ? each : fields ? { ...each, ...fields } : [],
    );
    this.write(`${folderOf(id)}.jsonl`, toLines(records));
  }

  dropCache() {
    for (const name of fs.readdirSync(this.path('.'))) if (name.startsWith('cache.db')) this.remove(name);
  }

  recovered() {
    const folder = this.path('local/recovered');
    const entries = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
    return entries
      .filter((entry) => entry.isFile())
      .map((entry) => fs.readFileSync(path.join(entry.parentPath, entry.name), 'utf8'))
      .join('\n');
  }
}

/** An issue as sudocode 0.2 writes it. */
export const legacyIssue = (id, fields = {}) => ({
  id,
  uuid: crypto.randomUUID(),
  title: `Issue ${id}`,
  content: '',
  status: 'open',
  priority: 2,
  assignee: null,
  archived: 0,
  archived_at: null,
  created_at: '2026-01-05 10:00:00',
  updated_at: '2026-01-05 10:00:00',
  closed_at: null,
  parent_id: null,
  parent_uuid: null,
  relationships: [],
  tags: [],
  ...fields,
});

export const legacyLink = (from, type, to) => ({ from, from_type: 'issue', to, to_type: 'issue', type });
