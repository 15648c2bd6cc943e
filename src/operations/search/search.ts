import { usageError } from '../../model/errors.js';
import { compareText } from '../../model/json.js';
import type { Kind } from '../../model/kinds.js';
import { readChoice } from '../../model/values.js';
import { clip, oneLine } from '../../model/wording.js';
import { folded, highlighted, searchTerms, snippetOf, type Snippet } from '../../planning/search-terms.js';
import { findText, type Found } from '../../store/cache/find-text.js';
import type { View } from '../../store/cache/view.js';
import type { Project } from '../project/project.js';

export interface SearchOptions {
  /** `spec`, `issue` or `feedback`. */
  type?: string | undefined;
  /** `title`, `content` or `all`. */
  field?: string | undefined;
  limit?: number | undefined;
  offset?: number | undefined;
}

/** For feedback, all but `type`, `feedback_id` and the snippet describe the document that it is about. */
export interface Hit {
  type: Kind | 'feedback';
  id: string;
  feedback_id: string | null;
  title: string;
  title_highlights: Snippet['highlights'];
  status: string | null;
  archived: boolean;
  score: number;
  snippet: string;
  highlights: Snippet['highlights'];
  file_path: string | null;
  file_line: number | null;
}

/** Matching knows nothing of words, so a whole word in the title is worth more than BM25 says. */
function scoreOf({ title, feedback, archived, score }: Found, terms: string[]): number {
  const words = ` ${feedback ? '' : folded(title).replace(/[^\p{L}\p{N}+#]+/gu, ' ')} `;
  const inTitle = terms.map(folded).map((term) => Number(words.includes(term)) + Number(words.includes(` ${term} `)));
  // A term that most documents have scores about 0.
  return (score + 1) * (1 + inTitle.reduce((a, b) => a + b) / terms.length) * (archived ? 0.7 : 1);
}

function hitOf(view: View, found: Found, terms: string[]): Hit {
  const row = found.feedback
    ? view.feedback({ id: found.feedback }).find(({ holder }) => holder === found.id)
    : undefined;
  const about = (row && view.find(row.item.target)) ?? view.find(found.id, found.kind)!;
  const body = row?.item.content ?? view.entity(found)!.content;
  const snippet = snippetOf(body, terms);
  const line = row ? row.placed?.line : snippet?.line;
  return {
    type: row ? 'feedback' : found.kind,
    id: about.id,
    feedback_id: found.feedback,
    title: about.title,
    title_highlights: row ? [] : highlighted(about.title, terms).highlights,
    status: about.status,
    archived: about.archived,
    score: Math.round(found.score * 100) / 100,
    snippet: snippet?.text ?? clip(oneLine(body.slice(0, 400)), 160),
    highlights: snippet?.highlights ?? [],
    file_path: about.path,
    file_line: line ? line + about.body_offset : null,
  };
}

/** Documents and feedback that have every word of the query, best first. */
export function search(
  project: Project,
  query: string,
  options: SearchOptions = {},
): Promise<{ total: number; results: Hit[] }> {
  const terms = searchTerms(query);
  if (!terms.length) throw usageError('There is nothing to search for.');
  const type = options.type && readChoice(options.type, 'something to search', ['spec', 'issue', 'feedback']);
  const field = readChoice(options.field ?? 'all', 'a field to search', ['title', 'content', 'all']);
  const { limit = 20, offset = 0 } = options;
  return project.store.read((view) => {
    const found = findText(view, terms, field)
      .filter(({ kind, feedback }) => !type || type === (feedback ? 'feedback' : kind))
      .map((each) => ({ ...each, score: scoreOf(each, terms) }))
      .sort((a, b) => b.score - a.score || compareText(`${a.id} ${a.feedback}`, `${b.id} ${b.feedback}`));
    const page = found.slice(offset, limit ? offset + limit : undefined);
    return { total: found.length, results: page.map((each) => hitOf(view, each, terms)) };
  });
}
