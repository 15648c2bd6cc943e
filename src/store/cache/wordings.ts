import { wordingOfSpec, type Wording } from '../../planning/requirements/wording.js';
import type { View } from './view.js';

/** Kept in the cache, since `status` asks about every spec that has finished work. */
export function wordingOf(view: View, id: string): Wording {
  const { sql } = view;
  const [n] = sql.column<number>("SELECT n FROM entities WHERE id = ? AND kind = 'spec'", id);
  const [known] = sql.column<string>('SELECT wording FROM wordings WHERE n = ?', n);
  if (known) return JSON.parse(known) as Wording;
  view.needsToWrite();
  const wording = wordingOfSpec(view.entity({ kind: 'spec', id })!);
  sql.run('INSERT INTO wordings VALUES (?, ?)', n, JSON.stringify(wording));
  return wording;
}
