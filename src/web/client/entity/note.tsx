import { useLayoutEffect, useRef } from 'preact/hooks';
import { guessKind } from '../../../model/kinds.js';
import type { FeedbackRecord } from '../../../operations/feedback/records.js';
import { request } from '../shared/api.js';
import { useDraft } from '../shared/drafts.js';
import { Markdown } from '../shared/markdown.js';
import { useAction } from '../shared/notices.js';
import { dateOf, label, submitting, type Named } from '../shared/parts.js';
import { pathOf } from '../shared/router.js';

export const feedbackApi = (id: string, action: string) => `/feedback/${encodeURIComponent(id)}/${action}`;

export function useFocus<T extends HTMLElement>(when: unknown) {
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
  /** With a line it moves there; without, the reader picks one. Absent away from its document. */
  onAnchor?: (line?: number) => void;
  isElsewhere?: boolean;
}

const LONG_CHARS = 400;

function Subject({ item: { location, diff, replace, dismissed } }: { item: FeedbackRecord }) {
  if (!location) return null;
  const lines = (kind: string, texts: string[]) => texts.map((text) => <div class={kind}>{text || ' '}</div>);
  const look =
    location.status === 'stale' && !dismissed ? 'gone' : location.text === location.original_text ? 'same' : '';
  return (
    <>
      {!diff && (
        <blockquote class={look} title="The line as it read">
          {location.original_text}
        </blockquote>
      )}
      {replace !== undefined && (
        <div class="suggested">
          {lines('removed', diff?.removed ?? [])}
          {lines('added', diff?.added ?? replace.split('\n'))}
        </div>
      )}
      {replace !== undefined && !diff && !dismissed && (
        <p class="faint">The text has changed since, so this cannot be applied.</p>
      )}
    </>
  );
}

export function Note({ item, mentioned, onAnchor, isElsewhere }: NoteProps) {
  const { id, feedback_type, content, from_id, agent, location, dismissed, dismiss_comment } = item;
  const [answer, setAnswer] = useDraft<string>(`answer ${id}`);
  const [busy, act] = useAction();
  const input = useFocus<HTMLInputElement>(answer === null);
  const isStale = location?.status === 'stale' && !dismissed;
  const other = isElsewhere ? item.to_id : from_id;
  const guess = isStale && location.suggestion;
  const send = (action: string, body?: object) => () =>
    act(() => request('POST', feedbackApi(id, action), body).then(() => setAnswer(null)));
  const link = (name: string, onClick: () => void, title?: string) => (
    <button class="link" type="button" disabled={busy} title={title} onClick={onClick}>
      {name}
    </button>
  );
  const closers = [
    link('Resolve', send('resolve', { comment: answer ?? '' }), 'It was acted on'),
    link('Dismiss', send('dismiss', { comment: answer ?? '' }), 'It will not be acted on'),
  ];
  const text = <Markdown text={content} mentioned={mentioned} />;
  return (
    <article class={`note is-${dismissed ? 'closed' : feedback_type}`} data-beside={location?.line ?? 0}>
      <header>
        <strong>{label(feedback_type)}</strong>
        {isStale && <span class="state is-blocked">Stale</span>}
        {dismissed && <span>{item.resolved ? 'resolved' : 'dismissed'}</span>}
        {other && (
          <a class="id" href={pathOf({ id: other, kind: guessKind(other) })}>
            {isElsewhere ? 'on' : 'from'} {other}
          </a>
        )}
        {agent && <span>@{agent}</span>}
        <time>{dateOf(item.created_at)}</time>
      </header>
      <Subject item={item} />
      {content.length > LONG_CHARS ? (
        <details class="long">
          <summary>{content.replace(/[#*`]+/g, '').slice(0, LONG_CHARS / 2)}… </summary>
          {text}
        </details>
      ) : (
        content && text
      )}
      {item.replies.map((reply) => (
        <div class="reply">
          <span class="faint">@{reply.agent ?? 'someone'}</span>
          <Markdown text={reply.content} mentioned={mentioned} />
        </div>
      ))}
      {dismiss_comment && <p class="faint">Answer: {dismiss_comment}</p>}
      {answer !== null && !dismissed ? (
        <form
          class="stack"
          onSubmit={submitting(send('reply', { content: answer }))}
          onKeyDown={({ key }) => key === 'Escape' && !answer && setAnswer(null)}
        >
          <input
            ref={input}
            required
            aria-label="Your answer"
            placeholder="Your answer"
            value={answer}
            onInput={(event) => setAnswer(event.currentTarget.value)}
          />
          <footer>
            <button disabled={busy}>Send</button>
            {closers}
            {link('Cancel', () => setAnswer(null))}
          </footer>
        </form>
      ) : (
        <footer>
          {item.diff && (
            <button class="primary" disabled={busy} onClick={send('apply')}>
              Apply
            </button>
          )}
          {dismissed
            ? link('Reopen', send('reopen'))
            : [link('Reply', () => setAnswer('')), closers, link('Make issue', send('issue'))]}
          {onAnchor && guess && link(`Move to line ${guess.line}`, () => onAnchor(guess.line), guess.text)}
          {onAnchor && link(location ? 'Re-anchor' : 'Anchor', () => onAnchor())}
        </footer>
      )}
    </article>
  );
}
