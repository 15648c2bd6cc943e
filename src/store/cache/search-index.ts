import type { Kind } from '../../model/kinds.js';
import { oneLine } from '../../model/wording.js';
import type { View } from './view.js';

const OUTDATED = 'SELECT entry FROM searchable WHERE n IS NULL';
const MISSING = 'SELECT n FROM entities WHERE NOT EXISTS (SELECT 1 FROM searchable WHERE n = entities.n)';
/** What each row of the index says. */
const ENTRIES = `searchable JOIN entities USING (n) JOIN documents USING (n)
  LEFT JOIN feedback ON feedback.n = searchable.n AND feedback.id = searchable.feedback`;
const TITLE = "iif(searchable.feedback IS NULL, entities.title, '')";
const BODY = "iif(searchable.feedback IS NULL, documents.content, feedback.item ->> 'content')";

/** A search passes this as `isEnough`, so that it holds the write lock when the index must catch up. */
export const hasSearchIndex = ({ sql }: View) => !sql.get(OUTDATED) && !sql.get(MISSING);

function catchUp({ sql }: View): void {
  for (const entry of sql.column<number>(OUTDATED)) {
    sql.run('DELETE FROM search WHERE rowid = ?', entry);
    sql.run('DELETE FROM searchable WHERE entry = ?', entry);
  }
  const missing = sql.column<number>(MISSING);
  // Apart from the loop below: each statement on another table makes FTS5 flush what it has gathered.
  for (const n of missing)
    sql.run('INSERT INTO searchable SELECT NULL, @n, NULL UNION ALL SELECT NULL, n, id FROM feedback WHERE n = @n', {
      n,
    });
  const textsOf = `SELECT entry, ${TITLE} AS title, ${BODY} AS body FROM ${ENTRIES} WHERE searchable.n = ?`;
  for (const n of missing) {
    for (const { entry, title, body } of sql.all<{ entry: number; title: string; body: string }>(textsOf, n)) {
      const texts = [title, body].map((text) => oneLine(text.normalize('NFC')));
      sql.run('INSERT INTO search (rowid, title, body) VALUES (?, ?, ?)', entry, ...texts);
    }
  }
}

export interface Found {
  kind: Kind;
  id: string;
  title: string;
  archived: number;
  /** The id of the feedback that matched, in which case the entity is the one that holds it. */
  feedback: string | null;
  /** BM25; higher is better. */
  score: number;
}

/** Every entry that has all the terms in the field. */
export function findText(view: View, terms: string[], field: 'title' | 'content' | 'all'): Found[] {
  catchUp(view);
  const isShort = (term: string) => [...term].length < 3;
  const phrases = terms.filter((term) => !isShort(term)).map((term) => `"${term.replaceAll('"', '""')}"`);
  const columns = { title: 'title', content: 'body', all: '{title body}' }[field];
  const conditions = phrases.length ? ['search MATCH ?'] : ['TRUE'];
  const values = phrases.length ? [`${columns} : (${phrases.join(' ')})`] : [];
  // Trigrams cannot find one or two characters, so those are looked for in the text. LIKE folds ASCII only.
  for (const term of terms.filter(isShort)) {
    const cased = [term, term.toLowerCase(), term.toUpperCase(), term[0]!.toUpperCase() + term.slice(1)];
    const spellings = [...new Set(/^[ -~]+$/.test(term) ? [term] : cased)];
    const texts = { title: [TITLE], content: [BODY], all: [TITLE, BODY] }[field];
    conditions.push(`(${texts.flatMap((text) => spellings.map(() => `${text} LIKE ? ESCAPE '\\'`)).join(' OR ')})`);
    values.push(...texts.flatMap(() => spellings.map((each) => `%${each.replace(/[\\%_]/g, '\\$&')}%`)));
  }
  const source = phrases.length ? `search CROSS JOIN ${ENTRIES}` : ENTRIES;
  if (phrases.length) conditions.push('entry = search.rowid');
  return view.sql.all(
    `SELECT kind, entities.id, entities.title, archived, searchable.feedback,
      ${phrases.length ? '-bm25(search, 8, 1)' : '1'} AS score FROM ${source} WHERE ${conditions.join(' AND ')}`,
    ...values,
  );
}
