import { looksLikeId } from '../../model/ids.js';
import { isOver } from '../../model/kinds.js';
import { goalOf } from '../../planning/sections.js';
import { rankBySimilarity, termsOf } from '../../planning/similarity.js';
import { hasDigests, specTerms } from '../../store/cache/digests.js';
import type { Summary, View } from '../../store/cache/view.js';
import { matchingIds, namedInFull, resolveId } from '../lookup/resolve-id.js';
import { feedbackIn } from '../threads/list-feedback.js';
import type { FeedbackRecord } from '../threads/records.js';
import { scopesIn } from '../lookup/family.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';

export interface PriorWork {
  matches: {
    id: string;
    title: string;
    score: number;
    shared_terms: string[];
    goal: string;
    feedback: { id: string; type: string; content: string; dismiss_comment: string | null }[];
  }[];
  /** Why there are none. */
  reason: string | null;
}

/** A remark on the whole spec, or one of a few words such as "LGTM", teaches the next one nothing. */
const teaches = ({ feedback_type, location, from_id, content }: FeedbackRecord) =>
  feedback_type !== 'comment' || (Boolean(location ?? from_id) && content.trim().length > 16);

/** Completed specs like the subject, which is an entity or a text. The read must pass `hasDigests('spec')`. */
export function similarIn(
  project: Project,
  view: View,
  subject: Summary | string,
  except: string[] = [],
  limit?: number,
): PriorWork {
  const most = limit ?? (setting(project, 'spec_retrieval.top_n') as number);
  const threshold = setting(project, 'spec_retrieval.similarity_threshold') as number;
  const scope = scopesIn(view);
  const isCompleted = ({ id, kind, status }: Summary) => {
    // An archived spec may well have been built first.
    const issues = isOver({ kind, status, archived: false }) ? [] : scope(id);
    return status === 'completed' || (issues.length > 0 && issues.every((issue) => issue.status === 'closed'));
  };
  const skipped = typeof subject === 'string' ? except : [subject.id, ...except];
  const completed = view.list({ kind: 'spec' }).filter((each) => !skipped.includes(each.id) && isCompleted(each));
  const none = (reason: string) => ({ matches: [], reason });
  if (!completed.length)
    return none('No other spec is completed yet: none has that status, or all of its issues closed.');

  const corpus = specTerms(view);
  const query =
    typeof subject === 'string'
      ? termsOf(subject, '')
      : (corpus.get(subject.id) ?? termsOf(subject.title, view.entity(subject)!.content));
  if (!query.stems.length) return none('It has no words to compare.');
  const ranked = rankBySimilarity(
    query,
    corpus,
    completed.map(({ id }) => id),
  );
  const [best] = ranked;
  if (!best!.score) return none('No completed spec shares a word with it.');
  if (best!.score < threshold)
    return none(
      `The nearest, ${best!.id}, scores ${best!.score}, and spec_retrieval.similarity_threshold is ${threshold}.`,
    );
  const matches = ranked.filter(({ score }) => score > 0 && score >= threshold).slice(0, most || undefined);
  return {
    matches: matches.map(({ id, score, shared }) => {
      const { title, content } = view.entity({ kind: 'spec', id })!;
      const feedback = feedbackIn(view, { target: id, status: 'all' })
        .filter(teaches)
        .map((item) => ({
          id: item.id,
          type: item.feedback_type,
          content: item.content || (item.replace ?? ''),
          dismiss_comment: item.dismiss_comment ?? null,
        }));
      return { id, title, score, shared_terms: shared(), goal: goalOf(content), feedback };
    }),
    reason: null,
  };
}

export function similar(project: Project, idOrText: string, limit?: number): Promise<PriorWork> {
  return project.store.read((view) => {
    // A word such as "auth" may also start an id, so only a whole id is taken for one.
    const [only, ...others] = matchingIds(view.ids(), idOrText);
    const named = namedInFull(view, idOrText);
    const isId = looksLikeId(idOrText) || (!others.length && only?.toLowerCase().endsWith(idOrText.toLowerCase()));
    return similarIn(
      project,
      view,
      named ?? (isId && (only || /^[is]-/.test(idOrText)) ? resolveId(view, idOrText) : idOrText),
      [],
      limit,
    );
  }, hasDigests('spec'));
}
