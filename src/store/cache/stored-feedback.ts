import type { Feedback } from '../../model/entity.js';
import type { FeedbackQuery } from './rows.js';

/** Two columns of the `feedback` table. The text is apart so that a search need not unpack JSON. */
export interface StoredFeedback {
  item: string;
  content: string;
}

/** Only JSON can hold half a surrogate pair. */
export const storedFeedback = (item: Feedback): StoredFeedback => ({
  item: JSON.stringify(item.content.isWellFormed() ? { ...item, content: '' } : item),
  content: item.content,
});

export function feedbackFrom({ item, content }: StoredFeedback): Feedback {
  const feedback = JSON.parse(item) as Feedback;
  feedback.content ||= content;
  return feedback;
}

export function feedbackCondition({ id, ...columns }: FeedbackQuery): { where: string; values: unknown[] } {
  const given = Object.entries(columns).filter(([, value]) => value !== undefined);
  const conditions = ['TRUE', ...given.map(([column]) => `feedback.${column} = ?`)];
  const values = given.map(([, value]) => (typeof value === 'boolean' ? Number(value) : value));
  if (id === undefined) return { where: conditions.join(' AND '), values };
  return {
    where: [...conditions, 'feedback.id IN (SELECT value FROM json_each(?))'].join(' AND '),
    values: [...values, JSON.stringify([id].flat())],
  };
}
