import { useLayoutEffect, useRef } from 'preact/hooks';
import { FEEDBACK_TYPES } from '../../../model/entity.js';
import { guessKind } from '../../../model/kinds.js';
import type { FeedbackRecord } from '../../../operations/feedback/list-feedback.js';
import { entityApi, request } from '../shared/api.js';
import { useDraft } from '../shared/drafts.js';
import { Markdown } from '../shared/markdown.js';
import { useAction } from '../shared/notices.js';
import { Select, dateOf, label, labelled, submitOnEnter, submitting, type Named } from '../shared/parts.js';
import { pathOf } from '../shared/router.js';

export const feedbackApi = (id: string, action: string) => `/feedback/${encodeURIComponent(id)}/${action}`;

function useFocus<T extends HTMLElement>(when: unknown) {
  const ref = useRef<T>(null);
  useLayoutEffect(() => {
    const element = ref.current;
    element?.focus({ preventScroll: true });
    // By the next frame the margin has put it in its place.
    requestAnimationFrame(() => element?.closest('.note')?.scrollIntoView({ block: 'nearest' }));
  }, [when]);
  return ref;
}

interface NoteProps {
  item: FeedbackRecord;
  mentioned: Named[];
  /** With a line it moves there; without, the reader picks one. Absent for feedback on another document. */
  onAnchor?: (line?: number) => void;
  isElsewhere?: boolean;
}

const LONG_CHARS = 400;

export function Note({ item, mentioned, onAnchor, isElsewhere }: NoteProps) {
  const { id, feedback_type, content, from_id, agent, location, dismissed, dismiss_comment } = item;
  const [answer, setAnswer] = useDraft<string>(`answer ${id}`);
  const [busy, act] = useAction();
  const input = useFocus<HTMLInputElement>(answer === null);
  const isStale = location?.status === 'stale' && !dismissed;
  const other = isElsewhere ? item.to_id : from_id;
  const guess = isStale && location.suggestion;
  const dismiss = () =>
    act(() => request('POST', feedbackApi(id, 'dismiss'), { comment: answer }).then(() => setAnswer(null)));
  const text = <Markdown text={content} mentioned={mentioned} />;
  return (
    <article class={`note is-${dismissed ? 'closed' : feedback_type}`} data-beside={location?.line ?? 0}>
      <header>
        <strong>{label(feedback_type)}</strong>
        {isStale && <span class="state is-blocked">Stale</span>}
        {other && (
          <a class="id" href={pathOf({ id: other, kind: guessKind(other) })}>
            {isElsewhere ? 'on' : 'from'} {other}
          </a>
        )}
        {agent && <span>@{agent}</span>}
      </header>
      {location && (
        <blockquote
          class={isStale ? 'gone' : location.text === location.original_text ? 'same' : ''}
          title="The line as it read"
        >
          {location.original_text}
        </blockquote>
      )}
      {content.length > LONG_CHARS ? (
        <details class="long">
          <summary>{content.replace(/[#*`]+/g, '').slice(0, LONG_CHARS / 2)}… </summary>
          {text}
        </details>
      ) : (
        text
      )}
      {dismiss_comment && <p class="faint">Answer: {dismiss_comment}</p>}
      {answer !== null && !dismissed ? (
        <form
          class="line"
          onSubmit={submitting(dismiss)}
          onKeyDown={({ key }) => key === 'Escape' && !answer && setAnswer(null)}
        >
          <input
            ref={input}
            aria-label="Your answer"
            placeholder="Your answer, if any"
            value={answer}
            onInput={(event) => setAnswer(event.currentTarget.value)}
          />
          <button disabled={busy}>Dismiss</button>
        </form>
      ) : (
        <footer>
          <button
            class="link"
            onClick={() => (dismissed ? act(() => request('POST', feedbackApi(id, 'reopen'))) : setAnswer(''))}
          >
            {dismissed ? 'Reopen' : 'Dismiss'}
          </button>
          {onAnchor && guess && (
            <button class="link" title={guess.text} onClick={() => onAnchor(guess.line)}>
              Move to line {guess.line}
            </button>
          )}
          {onAnchor && (
            <button class="link" onClick={() => onAnchor()}>
              {location ? 'Re-anchor' : 'Anchor'}
            </button>
          )}
          <time>{dateOf(item.created_at)}</time>
        </footer>
      )}
    </article>
  );
}

export interface Comment {
  /** 0 for the whole document. `seen` is the body in which it was counted. */
  line: number;
  seen: string;
  content: string;
  type: string;
}

export function Composer({
  id,
  comment,
  onChange,
}: {
  id: string;
  comment: Comment;
  onChange: (next: Comment | null) => void;
}) {
  const { line, seen, content, type } = comment;
  const [busy, act] = useAction();
  const box = useFocus<HTMLTextAreaElement>(line);
  const send = () =>
    act(() =>
      request('POST', entityApi(id, '/feedback'), { content, type, ...(line && { line, seen }) }).then(() =>
        onChange(null),
      ),
    );
  const onKeyDown = (event: KeyboardEvent) =>
    event.key === 'Escape' && !content ? onChange(null) : submitOnEnter(event);
  return (
    <form
      class="note composer stack"
      data-beside={line}
      onKeyDown={onKeyDown}
      onSubmit={submitting(() => busy || send())}
    >
      <blockquote>{line ? seen.split('\n')[line - 1] : 'About the whole document'}</blockquote>
      <textarea
        ref={box}
        aria-label="Your comment"
        required
        rows={3}
        value={content}
        onInput={(event) => onChange({ ...comment, content: event.currentTarget.value })}
      />
      <div class="actions">
        <Select
          name="Kind of feedback"
          value={type}
          choices={labelled(FEEDBACK_TYPES)}
          onChange={(next) => onChange({ ...comment, type: next })}
        />
        <button type="button" onClick={() => onChange(null)}>
          Cancel
        </button>
        <button class="primary" disabled={busy}>
          Add
        </button>
      </div>
    </form>
  );
}
