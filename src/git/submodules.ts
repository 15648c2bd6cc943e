import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing } from '../model/errors.js';
import { git } from './run.js';

interface SubmoduleWork {
  /** From the top of the checkout. */
  path: string;
  /** `uncommitted` files, or commits that are `unpushed` and so may be nowhere else. */
  what: 'uncommitted' | 'unpushed';
}

/** What removing a checkout would destroy inside its submodules. Git's status there shows little or none of it. */
export function workInSubmodules(cwd: string): SubmoduleWork[] {
  const links = git(cwd, ['ls-files', '-z', '--stage']).matchAll(/(?<=^|\0)160000 (\w+) \d\t([^\0]*)/g);
  return [...links].flatMap(([, commit, name]): SubmoduleWork[] => {
    const path = name!;
    const folder = join(cwd, path);
    const entries = unlessFailing(() => fs.readdirSync(folder)) ?? [];
    if (!entries.includes('.git')) return entries.length ? [{ path, what: 'uncommitted' }] : [];
    if (git(folder, ['status', '--porcelain', '-unormal'])) return [{ path, what: 'uncommitted' }];
    const own = ['rev-list', '-n', '1', '--ignore-missing', '--all', '--not', '--remotes', '--tags', commit!];
    if (git(folder, own)) return [{ path, what: 'unpushed' }];
    return workInSubmodules(folder).map((inner) => ({ ...inner, path: `${path}/${inner.path}` }));
  });
}
