import fs from 'node:fs';
import { join } from 'node:path';
import { unlessFailing } from '../../model/errors.js';
import type { Repository } from '../repository.js';
import { writingClaims } from './claims-db.js';

// A clone's name in shared claims. It is random, since host names change and containers share them.

const fileOf = ({ commonDir }: Repository) => join(commonDir, 'sudocode-clone');

/** Undefined until this clone has made a shared claim. */
export const knownCloneId = (repo: Repository) =>
  unlessFailing(() => fs.readFileSync(fileOf(repo), 'utf8').trim()) || undefined;

export function cloneId(repo: Repository): string {
  // Under the database's lock, so that two worktrees never make one each.
  if (!knownCloneId(repo))
    writingClaims(repo, () => knownCloneId(repo) ?? fs.writeFileSync(fileOf(repo), `${crypto.randomUUID()}\n`));
  return knownCloneId(repo)!;
}
