import type { Feedback } from '../../model/entity.js';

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
