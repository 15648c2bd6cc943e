import { joined, questionOf, saidBy, type Said } from '../../model/answers.js';
import { addTo, groupBy } from '../../model/collections.js';
import type { Feedback } from '../../model/entity.js';
import { isAnswer, isAnswered } from '../../model/feedback.js';
import { ofType, threadKey } from '../../model/flight.js';
import { guessKind } from '../../model/kinds.js';
import type { FeedbackQuery, FeedbackRow } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';

export type Unplaced = Omit<FeedbackRow, 'placed'>;

/** The threads that are more than one stored item, by key. `stored` finds this checkout's items. */
export function crossingThreads(
  view: View,
  stored: (query: FeedbackQuery) => Unplaced[] = (query) => view.unplacedFeedback(query),
): Map<string, Unplaced> {
  const arriving = ofType(view.flight, 'feedback');
  const answers = [...stored({ answers: true }), ...arriving].map(({ item }) => item).filter(isAnswer);
  const said = new Map<string, Said[]>();
  for (const answer of answers) addTo(said, threadKey(questionOf(answer)), saidBy(answer));
  for (const { thread, reply } of ofType(view.flight, 'reply')) addTo(said, thread, { replies: [reply], closings: [] });
  for (const { thread, item } of ofType(view.flight, 'closing')) addTo(said, thread, { replies: [], closings: [item] });

  // Of the versions of a question, a later one here outranks an earlier one.
  const questions = new Map<string, Unplaced>();
  for (const item of answers.map(questionOf)) {
    const holder = item.from ?? item.target;
    questions.set(threadKey(item), { item, holder, kind: guessKind(holder) });
  }
  for (const { item, id, kind, where } of arriving) questions.set(threadKey(item), { item, holder: id, kind, where });
  const keys = new Set([...questions.keys(), ...said.keys()]);
  const ids = [...keys].map((key) => key.slice(key.indexOf(' ') + 1));
  for (const row of ids.length ? stored({ id: ids }) : [])
    if (keys.has(threadKey(row.item))) questions.set(threadKey(row.item), row);
  return new Map(
    [...questions]
      .filter(([, { item }]) => !isAnswer(item))
      .map(([key, row]) => [key, { ...row, item: joined(row.item, said.get(key) ?? []) }]),
  );
}

/** By issue, the requests that it has made and that nobody has answered, here or in flight. */
export function openQuestionsOf(view: View, ids: string[]): Map<string, Feedback[]> {
  const crossing = crossingThreads(view);
  const stored = view.unplacedFeedback({ source: ids, type: 'request', dismissed: false });
  const wanted = new Set<string | null>(ids);
  const questions = [...stored.filter(({ item }) => !crossing.has(threadKey(item))), ...crossing.values()]
    .map(({ item }) => item)
    .filter((item) => wanted.has(item.from) && item.type === 'request' && !isAnswered(item));
  return groupBy(questions, ({ from }) => from!);
}
