import fs from 'node:fs';
import { join } from 'node:path';
import { asBytes } from '../../formats/jsonl-file.js';
import { asCheckedOut, asStored, isStandIn } from '../../git/filters.js';
import { findRepository } from '../../git/find-repository.js';
import { DRIVERS, registerDriver, unregisterDriver } from '../../git/merge-driver-config.js';
import { placeInGit } from '../../git/settings.js';
import { sideNames } from '../../git/state.js';
import type { MarkerStyle } from '../../merge/markers.js';
import { mergeFile, type FileMerge } from '../../merge/merge-file.js';
import { once } from '../../model/collections.js';
import { SudocodeError } from '../../model/errors.js';
import { checkFormat } from '../../store/files/config.js';
import { rename } from '../../store/files/disk.js';
import { findWorkspace, FOLDER } from '../../store/files/layout.js';
import { onDisk } from '../../store/files/on-disk.js';
import { editLines } from '../../store/files/scaffold.js';

const ATTRIBUTES = [
  `/issues.jsonl merge=${DRIVERS.jsonl}`,
  `/specs.jsonl merge=${DRIVERS.jsonl}`,
  `/issues/**/*.md merge=${DRIVERS.markdown}`,
  `/specs/**/*.md merge=${DRIVERS.markdown}`,
];

export const addAttributes = (dir: string) => editLines(dir, '.gitattributes', ATTRIBUTES);

export interface DriverFiles {
  base: string;
  ours: string;
  theirs: string;
  /** The file's name in the repository. */
  path?: string | undefined;
  markerSize?: number | undefined;
}

/** Merges the contents that git's stand-ins, such as LFS pointers, stand for. The result is a stand-in again. */
function mergeFiltered(cwd: string, files: DriverFiles, markers: MarkerStyle): Omit<FileMerge, 'bytes'> {
  const { path = files.ours } = files;
  const contentOf = (file: string) => asCheckedOut(cwd, path, fs.readFileSync(file));
  const versions = { base: contentOf(files.base), ours: contentOf(files.ours), theirs: contentOf(files.theirs) };
  if (Object.values(versions).some(isStandIn)) {
    const unfinished = ['git keeps it behind a filter, such as Git LFS, that did not give its content'];
    return { writeTo: (write) => write(fs.readFileSync(files.ours)), unfinished };
  }
  const { bytes, unfinished } = mergeFile(versions, path, markers);
  return { writeTo: (write) => write(asStored(cwd, path, bytes)), unfinished };
}

/** Merges three files into `ours`, and returns what is left for a person to do. */
export function runMergeDriver(
  { base, ours, theirs, path, markerSize }: DriverFiles,
  cwd: string,
  env: NodeJS.ProcessEnv,
): string[] {
  const open = (file: string) => {
    const stats = fs.statSync(file);
    return stats.isFile() ? onDisk(file, stats) : fs.readFileSync(file);
  };
  const versions = { base: open(base), ours: open(ours), theirs: open(theirs) };
  const names = once(() => {
    const repo = findRepository(join(cwd, FOLDER));
    return repo ? sideNames(repo, env) : {};
  });
  const markers = { size: markerSize && Math.max(7, markerSize), names };
  const isFiltered = Object.values(versions).some((bytes) => isStandIn(asBytes(bytes).read(0, 100)));
  const { writeTo, unfinished } = isFiltered
    ? mergeFiltered(cwd, { base, ours, theirs, path }, markers)
    : mergeFile(versions, path, markers);
  const temporary = `${ours}.${process.pid}.tmp`;
  try {
    const fd = fs.openSync(temporary, 'w');
    try {
      writeTo((piece) => fs.writeFileSync(fd, piece));
    } finally {
      fs.closeSync(fd);
    }
    rename(temporary, ours);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
  return unfinished;
}

function refuseOutsideGit(cwd: string, global: boolean): void {
  if (global || placeInGit(cwd) !== 'outside') return;
  throw new SudocodeError('no_git', `${cwd} is not in a git repository.`, 'Run `git init` first, or pass --global.');
}

export function installDriver(cwd: string, global: boolean) {
  refuseOutsideGit(cwd, global);
  const dir = findWorkspace(cwd);
  if (dir) checkFormat(dir);
  registerDriver(cwd, global);
  return { success: true, global, attributes_changed: dir !== null && addAttributes(dir) };
}

/** .gitattributes stays: it is shared, and without a driver git merges those files as it does any other. */
export function removeDriver(cwd: string, global: boolean) {
  refuseOutsideGit(cwd, global);
  return { success: true, global, removed: unregisterDriver(cwd, global) };
}
