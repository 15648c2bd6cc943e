import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing } from '../model/errors.js';
import type { Range, Removal, Repository, Stages, StoredFile } from '../store/repository.js';
import { isoTime } from './branches.js';
import { changedFiles, uncommittedFiles } from './changed-files.js';
import { allMergeBases, checkedOutSince, commitNamed } from './commits.js';
import { asCheckedOut } from './filters.js';
import { touchingLineOf } from './log.js';
import { fetchedAmong, openObjects, readObjects } from './objects.js';
import { FETCH_SECONDS, fields, git, gitIfAny, linesOfOutput, literal } from './run.js';
import { filesOutsideCone } from './sparse.js';
import { isForOneIssue, mergeCommits, sideNames, tracesAmong } from './state.js';

/** Files that git keeps while a merge, rebase, cherry-pick, revert or stash pop is unfinished. */
const MERGE_STATE = ['MERGE_HEAD', 'MERGE_MSG', 'AUTO_MERGE', 'REBASE_HEAD', 'CHERRY_PICK_HEAD', 'SQUASH_MSG'];
const OPERATIONS = [
  'MERGE_HEAD',
  'SQUASH_MSG',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
  'BISECT_LOG',
  'rebase-merge',
  'rebase-apply',
  'sequencer',
];
/** During a merge, the files hold the other side's history too. */
const HISTORY = ['--ignore-missing', 'HEAD', 'MERGE_HEAD'];
const LOG = ['log', '--no-show-signature', '--no-follow', '--full-history'];
const RAW = ['--raw', '--no-abbrev', '--no-renames', '--no-relative', '-z', '--diff-filter=D'];
const STAGE_NAMES = ['base', 'ours', 'theirs'] as const;
/** More paths than this could overflow a command line. */
const MOST_PATHS = 100;

/** Answers the store's questions by asking git. */
export class GitRepository implements Repository {
  constructor(
    readonly root: string,
    readonly gitDir: string,
    readonly commonDir: string,
    readonly prefix: string,
  ) {}

  private output = (...args: string[]) => git(this.root, args, { seconds: FETCH_SECONDS });

  /** No output for a revision that does not exist, as HEAD before the first commit. */
  private outputAt(revision: string, ...args: string[]): string {
    try {
      return this.output(...args);
    } catch (error) {
      if (commitNamed(this.root, revision)) throw error;
      return '';
    }
  }

  private spec = (path: string) => literal(`${this.prefix}/${path}`);
  private local = (path: string) => path.slice(this.prefix.length + 1);

  mayBeMerging = () => tracesAmong(this, MERGE_STATE).length > 0;

  isForOneIssue = () => isForOneIssue(this);

  isBusy = () => fs.existsSync(join(this.gitDir, 'index.lock'));

  isMidOperation = () => tracesAmong(this, OPERATIONS).length > 0;

  mergeCommits = () => mergeCommits(this);
  mergeBases = (a: string, b: string) => allMergeBases(this.root, a, b);
  sideNames = () => sideNames(this);

  private content = (path: string, stored: Buffer | null | undefined) =>
    stored ? asCheckedOut(this.root, `${this.prefix}/${path}`, stored) : null;

  private specs = (paths: string[]) =>
    [...new Set(paths.length > MOST_PATHS ? paths.map((path) => path.split('/')[0]!) : paths)].map(this.spec);

  private stages(flag: string): Map<string, Stages> {
    const entries = fields(this.output('ls-files', '-z', flag, '--', literal(this.prefix))).map((entry) =>
      /^\d+ (\w+) (\d)\t(.*)$/s.exec(entry)!,
    );
    const blobs = readObjects(
      this.root,
      entries.map((entry) => entry[1]!),
    );
    const files = new Map<string, Stages>();
    entries.forEach(([, , stage, path], i) => {
      const name = this.local(path!);
      const bytes = this.content(name, blobs[i]);
      files.set(name, { ...files.get(name), ...(bytes && { [STAGE_NAMES[Number(stage) - 1]!]: bytes }) });
    });
    return files;
  }

  unmerged = () => this.stages('--unmerged');
  resolvedByHand = () => this.stages('--resolve-undo');
  indexed = (path: string) => this.output('ls-files', '-z', '--', this.spec(path)) !== '';

  ignores(path: string): boolean {
    const file = `./${this.prefix}/${path.endsWith('.jsonl') ? path : `${path}/x.md`}`;
    return gitIfAny(this.root, ['check-ignore', '-q', '--no-index', '--', file]) !== null && !this.indexed(path);
  }

  uncommitted(paths: string[]): Set<string> {
    const args = ['status', '--porcelain', '-z', '-uall', '--ignored', '--no-renames', '--', ...this.specs(paths)];
    return new Set(fields(this.output(...args)).map((entry) => this.local(entry.slice(3))));
  }

  read = (revision: string, paths: string[]) =>
    this.readStored(revision, paths).map((stored, i) => this.content(paths[i]!, stored));

  private readStored(revision: string, paths: string[]): (Buffer | null)[] {
    if (!revision || paths.length <= MOST_PATHS)
      return readObjects(
        this.root,
        paths.map((path) => `${revision || ':0'}:${this.prefix}/${path}`),
      );
    // Git would unpack the folder's tree again for every path.
    const entries = fields(this.outputAt(revision, 'ls-tree', '-r', '-z', revision, '--', literal(this.prefix)));
    const objects = new Map(
      entries.map((entry) => /^\d+ \w+ (\w+)\t(.*)$/s.exec(entry)!).map(([, hash, path]) => [this.local(path!), hash!]),
    );
    const objectOf = (path: string) => objects.get(path) ?? objects.get(path.normalize('NFC'));
    const blobs = readObjects(
      this.root,
      paths.flatMap((path) => objectOf(path) ?? []),
    ).values();
    return paths.map((path) => (objectOf(path) ? (blobs.next().value ?? null) : null));
  }

  changedSince(revision: string, folder: string): string[] {
    const output = this.outputAt(
      revision,
      'diff-index',
      '--name-only',
      '-z',
      '--no-renames',
      '--diff-filter=a',
      revision,
      '--',
      this.spec(folder),
    );
    return fields(output).map(this.local);
  }

  changedBetween = (from: string, to: string) =>
    fields(
      this.output('diff-tree', '-r', '--name-only', '-z', '--no-renames', from, to, '--', literal(this.prefix)),
    ).map(this.local);

  commits = () =>
    linesOfOutput(this.outputAt('HEAD', 'rev-list', '--topo-order', '-n', '20', 'HEAD', '--', literal(this.prefix)));

  changedFiles = (ranges: Range[]) => changedFiles(this, ranges);
  uncommittedFiles = () => uncommittedFiles(this);
  blobs = (names: string[]) => readObjects(this.root, names);
  openBlobs = (names: string[]) => openObjects(this.root, names);
  fetchedAmong = (blobs: string[]) => fetchedAmong(this.root, blobs);

  lastCommits(paths: string[]) {
    const commits: ReturnType<Repository['lastCommits']> = new Map();
    if (!paths.length) return commits;
    // With -c, a merge lists the files that it made differ from both parents.
    const args = [
      'log',
      '--no-show-signature',
      '--no-follow',
      '--root',
      '--topo-order',
      '-c',
      '--name-only',
      '--no-renames',
      '--no-relative',
      '-z',
    ];
    const log = this.output(
      ...args,
      '--format=%x01%H %at',
      ...(paths.length > 1 ? [] : ['-n', '1']),
      ...HISTORY,
      '--',
      ...this.specs(paths),
    );
    for (const entry of log.split('\x01').reverse()) {
      const [head = '', ...files] = fields(entry);
      const [commit, seconds] = head.split(' ');
      for (const file of files)
        commits.set(this.local(file.replace(/^\n/, '')), { commit: commit!, writtenAt: isoTime(seconds!) });
    }
    return commits;
  }

  checkedOutSince = (time: number) => checkedOutSince(this.root, time);

  filesAt = (commit: string, folder: string) =>
    fields(this.output('ls-tree', '-r', '--name-only', '-z', commit, '--', this.spec(folder))).map(this.local);

  commitsOfLine(path: string, id: string, since?: string) {
    const range = [...HISTORY, ...(since ? [`^${since}`] : [])];

    const log = this.output(
      ...LOG,
      '--no-merges',
      '--text',
      '--no-textconv',
      '--reverse',
      '--format=%H %at',
      touchingLineOf(id),
      ...range,
      '--',
      this.spec(path),
    );
    return [...log.matchAll(/^(\w+) (\d+)$/gm)].map(([, commit, seconds]) => {
      // A commit tells its time in whole seconds. The file that holds a new one is more exact.
      const written = fs.statSync(join(this.commonDir, 'objects', commit!.slice(0, 2), commit!.slice(2)), {
        throwIfNoEntry: false,
      });
      const start = Number(seconds) * 1000;
      return { commit: commit!, madeAt: Math.min(written?.mtimeMs ?? start, start + 1000) };
    });
  }

  recentEdits(path: string, most: number): Range[] {
    const args = ['--no-merges', '-n', String(most), '--no-renames', '--diff-filter=M', '--format=%H %P', ...HISTORY];
    const lines = linesOfOutput(this.output(...LOG, ...args, '--', this.spec(path)));
    return lines.map((line) => line.split(' ')).map(([tip, base]) => ({ base: base!, tip: tip! }));
  }

  private blobsOf(entries: { blob: string; path: string }[]): (StoredFile | null)[] {
    const blobs = readObjects(
      this.root,
      entries.map(({ blob }) => blob),
    );
    return entries.map(({ path }, i) => (blobs[i] ? { path: this.local(path), bytes: blobs[i] } : null));
  }

  removedFiles(folder: string): Removal[] {
    const raw = (...args: string[]) => this.outputAt('HEAD', ...args, ...RAW, '--', this.spec(folder));
    const log = raw('-c', 'log.diffMerges=separate', ...LOG, '-m', '--format=%x01%H %P', ...HISTORY);
    const entries = [raw('diff-index', 'HEAD') + raw('diff-files'), ...log.split('\x01')].flatMap((entry) => {
      const [commit = null, ...parents] = /^[0-9a-f ]+/.exec(entry)?.[0].split(' ') ?? [];
      return [...entry.matchAll(/:\d+ \d+ (\w+) \w+ D\0([^\0]*)/g)].map(([, blob, path]) => ({
        blob: blob!,
        path: path!,
        commit,
        isMerge: parents.length > 1,
      }));
    });
    const files = this.blobsOf(entries);
    return entries.flatMap(({ commit, isMerge }, i) => (files[i] ? { ...files[i], commit, isMerge } : []));
  }

  hasLine = (commit: string, folder: string, line: string) =>
    git(this.root, ['grep', '-h', '-F', '-e', line, commit, '--', this.spec(folder)], { answers: [1] })
      .split(/\r?\n/)
      .includes(line);

  untracked = (folder: string) =>
    fields(this.output('ls-files', '-z', '--others', '--exclude-standard', '--', this.spec(folder))).map(this.local);

  shallowEnds = () => unlessFailing(() => fs.readFileSync(join(this.commonDir, 'shallow'), 'utf8').match(/\w+/g)) ?? [];

  sparseFiles = (folder: string) =>
    this.blobsOf(filesOutsideCone(this.root, this.spec(folder))).filter((file) => file !== null);

  forkPoint(): string | null {
    const merging = fs.existsSync(join(this.gitDir, 'MERGE_HEAD'));
    const sides = merging
      ? ['HEAD', 'MERGE_HEAD']
      : this.outputAt('HEAD', 'rev-list', '--parents', '--merges', '-n', '1', 'HEAD').trim().split(' ').slice(1);
    return sides.length > 1 ? gitIfAny(this.root, ['merge-base', ...sides]) : null;
  }
}
