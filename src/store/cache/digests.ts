import type { Kind } from '../../model/kinds.js';
import { checkboxesIn, tally, type Tally } from '../../planning/tasks/checklist.js';
import { termsOf, type Terms } from '../../planning/similarity.js';
import type { View } from './view.js';

const MISSING = 'SELECT n FROM entities WHERE kind = ? AND n NOT IN (SELECT n FROM digests)';

/** A read that uses digests passes this as `isEnough`, so that it holds the write lock when some must be made. */
export const hasDigests = (kind: Kind) => (view: View) => !view.sql.get(MISSING, kind);

function complete({ sql }: View, kind: Kind): void {
  for (const n of sql.column<number>(MISSING, kind)) {
    const { title, content } = sql.get<{ title: string; content: string }>(
      'SELECT title, content FROM entities JOIN documents USING (n) WHERE n = ?',
      n,
    )!;
    const { done, total, obsolete } = tally(checkboxesIn(content));
    const terms = kind === 'spec' ? JSON.stringify(termsOf(title, content)) : null;
    sql.run('INSERT INTO digests VALUES (?, ?, ?, ?, ?)', n, done, total, obsolete, terms);
  }
}

/** By id, for those that have checkboxes. */
export function checklistsOf(view: View, kind: Kind): Map<string, Tally> {
  complete(view, kind);
  const rows = view.sql.all<{ id: string } & Tally>(
    'SELECT id, done, total, obsolete FROM entities JOIN digests USING (n) WHERE kind = ? AND total + obsolete',
    kind,
  );
  return new Map(rows.map(({ id, ...counts }) => [id, counts]));
}

export function specTerms(view: View): Map<string, Terms> {
  complete(view, 'spec');
  const rows = view.sql.all<{ id: string; terms: string }>(
    "SELECT id, terms FROM entities JOIN digests USING (n) WHERE kind = 'spec'",
  );
  return new Map(rows.map(({ id, terms }) => [id, JSON.parse(terms) as Terms]));
}
