import type { Feedback } from './entity.js';
import { normalItem, repliesOf, type Reply } from './feedback.js';
import { canonical, compareText, isObject, withoutNulls, type Json } from './json.js';

// A checkout writes only its own files. So what it says to an item that is elsewhere becomes an item of its own,
// an answer, kept by the target. Question and answers are joined when they are read, and never rewritten.

export type ThreadState = 'open' | 'resolved' | 'dismissed';

const stateOfThread = ({ dismissed, extra }: Feedback): ThreadState =>
  !dismissed ? 'open' : extra.resolved ? 'resolved' : 'dismissed';

const textIn = (value: Json | undefined) => (typeof value === 'string' ? value : null);

/** An answer holds enough of its question to stand alone, where the question never arrives. */
export function answerTo(question: Feedback, id: string, said: Reply, marks: Feedback | null): Feedback {
  const { type, content, agent, from, created_at, extra } = question;
  return normalItem({
    id,
    from: null,
    target: question.target,
    type: 'comment',
    content: said.content,
    agent: said.agent,
    anchor: question.anchor,
    dismissed: marks?.dismissed ?? false,
    created_at: said.created_at,
    updated_at: said.created_at,
    extra: {
      quote: extra.quote ?? null,
      at: extra.at ?? null,
      in_reply_to: question.id,
      question: withoutNulls({
        type,
        content,
        agent,
        from,
        created_at,
        replace: extra.replace ?? null,
        code: extra.code ?? null,
      }),
      marks: marks && stateOfThread(marks),
      dismiss_comment: marks?.extra.dismiss_comment ?? null,
    },
  });
}

/** The question as an answer tells it. */
export function questionOf({ target, anchor, extra }: Feedback): Feedback {
  const told = isObject(extra.question) ? extra.question : {};
  return normalItem({
    id: extra.in_reply_to as string,
    from: textIn(told.from),
    target,
    type: textIn(told.type) ?? 'comment',
    content: textIn(told.content) ?? '',
    agent: textIn(told.agent),
    anchor,
    dismissed: false,
    created_at: textIn(told.created_at),
    updated_at: textIn(told.created_at),
    extra: { quote: extra.quote ?? null, at: extra.at ?? null, replace: told.replace ?? null, code: told.code ?? null },
  });
}

/** What has been said about a question outside its own item. */
export interface Said {
  replies: Reply[];
  /** Versions of the item, or answers, that close or reopen it. */
  closings: Feedback[];
}

export function saidBy(answer: Feedback): Said {
  const { agent, content, created_at, extra } = answer;
  const marks = textIn(extra.marks);
  const closing = {
    ...answer,
    dismissed: marks !== 'open',
    extra: { ...extra, resolved: marks === 'resolved' || null },
  };
  return {
    replies: [...(content ? [{ agent, content, created_at }] : []), ...repliesOf(answer)],
    closings: marks ? [closing] : [],
  };
}

/** The whole thread: each reply once, in order of time, and in the state that was set last. */
export function joined(question: Feedback, said: Said[]): Feedback {
  const all = [...repliesOf(question), ...said.flatMap(({ replies }) => replies)].map((reply) => ({ ...reply }));
  const replies = [...new Map(all.map((reply) => [canonical(reply), reply])).values()];
  replies.sort((a, b) => compareText(a.created_at ?? '~', b.created_at ?? '~'));
  // An item that was never closed has no say, whatever the clock of its machine said.
  const timeOf = (item: Feedback) =>
    item === question && item.updated_at === item.created_at ? '' : (item.updated_at ?? '');
  const last = said.flatMap(({ closings }) => closings).reduce((a, b) => (timeOf(b) >= timeOf(a) ? b : a), question);
  const { resolved = null, dismiss_comment = null } = last.extra;
  return normalItem({
    ...question,
    dismissed: last.dismissed,
    updated_at: last.updated_at,
    extra: { ...question.extra, resolved, dismiss_comment, replies: replies.length ? replies : null },
  });
}
