import fs from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { Repository, Stages } from '../store/repository.js';
import { fields, literal, readObjects, tryGit } from './run.js';

/** Files that git keeps while a merge, rebase, cherry-pick, revert or stash pop is unfinished. */
const MERGE_STATE = ['MERGE_HEAD', 'MERGE_MSG', 'AUTO_MERGE', 'REBASE_HEAD', 'CHERRY_PICK_HEAD', 'SQUASH_MSG'];
const STAGE_NAMES = ['base', 'ours', 'theirs'] as const;
/** More paths than this could overflow a command line. */
const MOST_PATHS = 100;
/** Each costs a read of a whole JSONL file. */
const MOST_VISITED = 12;

const pointer = (file: string) =>
  resolve(
    dirname(file),
    fs
      .readFileSync(file, 'utf8')
      .replace(/^gitdir: /, '')
      .trim(),
  );

/** The git checkout that holds a workspace folder, found without starting git. */
export function findRepository(dir: string): Repository | null {
  for (let root = dirname(dir); ; root = dirname(root)) {
    const marker = join(root, '.git');
    const stats = fs.statSync(marker, { throwIfNoEntry: false });
    const gitDir = stats?.isFile() ? pointer(marker) : marker;
    if (stats && fs.existsSync(join(gitDir, 'HEAD'))) return new Checkout(root, fs.realpathSync.native(gitDir), dir);
    if (dirname(root) === root) return null;
  }
}

class Checkout implements Repository {
  readonly commonDir: string;
  readonly prefix: string;

  constructor(
    readonly root: string,
    readonly gitDir: string,
    dir: string,
  ) {
    const common = join(gitDir, 'commondir');
    this.commonDir = fs.existsSync(common) ? fs.realpathSync.native(pointer(common)) : gitDir;
    this.prefix = relative(root, dir).split(sep).join('/');
  }

  private output = (...args: string[]) => tryGit(this.root, args).stdout.toString();
  private spec = (path: string) => literal(`${this.prefix}/${path}`);
  private local = (path: string) => path.slice(this.prefix.length + 1);

  mayBeMerging = () => MERGE_STATE.some((name) => fs.existsSync(join(this.gitDir, name)));

  isBusy = () => fs.existsSync(join(this.gitDir, 'index.lock'));

  indexWrittenAt = () => fs.statSync(join(this.gitDir, 'index'), { throwIfNoEntry: false })?.ctimeMs ?? Infinity;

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
      files.set(name, { ...files.get(name), ...(blobs[i] && { [STAGE_NAMES[Number(stage) - 1]!]: blobs[i] }) });
    });
    return files;
  }

  unmerged = () => this.stages('--unmerged');
  resolvedByHand = () => this.stages('--resolve-undo');
  indexed = (path: string) => this.output('ls-files', '-z', '--', this.spec(path)) !== '';

  ignores(folder: string): boolean | null {
    const { status } = tryGit(this.root, ['check-ignore', '-q', '--no-index', '--', `./${this.prefix}/${folder}/x.md`]);
    return status === 0 ? !this.indexed(folder) : status === 1 ? false : null;
  }

  uncommitted(paths: string[]): Set<string> {
    if (!paths.length) return new Set();
    const specs = (paths.length > MOST_PATHS ? [...new Set(paths.map((path) => path.split('/')[0]!))] : paths).map(
      this.spec,
    );
    const { status, stdout } = tryGit(this.root, [
      'status',
      '--porcelain',
      '-z',
      '-uall',
      '--ignored',
      '--no-renames',
      '--',
      ...specs,
    ]);
    return new Set(status === 0 ? fields(stdout).map((entry) => this.local(entry.slice(3))) : paths);
  }

  read = (revision: string, paths: string[]) =>
    readObjects(
      this.root,
      paths.map((path) => `${revision || ':0'}:${this.prefix}/${path}`),
    );

  changedSince(revision: string, folder: string): string[] {
    const output = this.output(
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

  commits(): Map<string, string[]> {
    const lines = this.output(
      'rev-list',
      '--parents',
      '--topo-order',
      '-n',
      '200',
      'HEAD',
      '--',
      literal(this.prefix),
    ).split('\n');
    return new Map(
      lines
        .filter(Boolean)
        .map((line) => line.split(' '))
        .map(([commit, ...parents]) => [commit!, parents]),
    );
  }

  visitedAncestors(): string[] {
    const visited = new Set(this.output('rev-list', '--walk-reflogs', '-n', '100', 'HEAD').split('\n'));
    const ancestors = this.output('rev-list', '--topo-order', '-n', '10000', 'HEAD').split('\n');
    return ancestors.filter((commit) => commit && visited.has(commit)).slice(0, MOST_VISITED);
  }

  forkPoint(): string | null {
    const merging = fs.existsSync(join(this.gitDir, 'MERGE_HEAD'));
    const sides = merging
      ? ['HEAD', 'MERGE_HEAD']
      : this.output('rev-list', '--parents', '--merges', '-n', '1', 'HEAD').trim().split(' ').slice(1);
    return (sides.length > 1 && this.output('merge-base', ...sides).trim()) || null;
  }
}
