import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Page } from '../../../operations/board/entity-page.js';
import { request } from '../shared/api.js';
import { useDraft } from '../shared/drafts.js';
import { alignNotes, linesIn, markLines } from './margin.js';
import { Markdown } from '../shared/markdown.js';
import { Composer, type Comment } from './composer.js';
import { Note, feedbackApi } from './note.js';
import { useAction } from '../shared/notices.js';

/** A body with its feedback in the margin. A line is chosen by a click, or by the arrows and Enter. */
export function AnnotatedBody({ page }: { page: Page }) {
  const { summary, content, mentioned } = page;
  const [text, margin] = [useRef<HTMLDivElement>(null), useRef<HTMLElement>(null)];
  const [comment, setComment] = useDraft<Comment>(`comment ${summary.id}`);
  const [moving, setMoving] = useState<string | null>(null);
  const [cursor, setCursor] = useState(0);
  const [, act] = useAction();
  const open = page.feedback.filter((item) => item.to_id === summary.id && !item.dismissed);

  useLayoutEffect(() => {
    markLines(
      text.current!,
      'noted',
      open.map(({ location }) => location?.line),
    );
    markLines(text.current!, 'chosen', [comment?.seen === content ? comment.line : null]);
    markLines(text.current!, 'cursor', [cursor]);
    const align = () => alignNotes(text.current!, margin.current!);
    const observer = new ResizeObserver(() => requestAnimationFrame(() => text.current && align()));
    for (const element of [text.current!, ...margin.current!.children]) observer.observe(element);
    align();
    return () => observer.disconnect();
  });

  const anchor = (id: string, line?: number) => {
    setMoving(line ? null : id);
    if (line) act(() => request('POST', feedbackApi(id, 'relocate'), { line, seen: content }));
    else text.current!.focus({ preventScroll: true });
  };
  const choose = (line: number) =>
    moving && line
      ? anchor(moving, line)
      : setComment({ content: '', type: 'comment', ...comment, replace: undefined, line, seen: content });

  const onClick = ({ target }: MouseEvent) => {
    const line = (target as Element).closest<HTMLElement>('[data-line]')?.dataset.line;
    if (line && !(target as Element).closest('a') && getSelection()!.isCollapsed) choose(Number(line));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.target !== text.current) return;
    if (event.key === 'Escape') setMoving(null);
    if (!['Enter', 'ArrowDown', 'ArrowUp'].includes(event.key)) return;
    event.preventDefault();
    if (event.key === 'Enter') return choose(cursor);
    const lines = linesIn(text.current!);
    const next =
      (event.key === 'ArrowDown' ? lines.find((line) => line > cursor) : lines.findLast((line) => line < cursor)) ??
      cursor;
    text.current!.querySelector(`[data-line="${next}"]`)?.scrollIntoView({ block: 'nearest' });
    setCursor(next);
  };

  const notes = open.map((item) => ({
    line: item.location?.line ?? 0,
    view: <Note key={item.id} item={item} mentioned={mentioned} onAnchor={(line) => anchor(item.id, line)} />,
  }));
  if (comment)
    notes.push({
      line: comment.line,
      view: <Composer key="new" id={summary.id} comment={comment} onChange={setComment} />,
    });
  // What has no line comes last when there is much of it, or it would push every other note away from its own.
  const isCrowded = notes.filter(({ line }) => !line).length > 1;
  const place = ({ line, view }: (typeof notes)[number]) =>
    line || (isCrowded && view.key !== 'new' ? Number.MAX_SAFE_INTEGER : 0);

  return (
    <div class="split">
      <div
        ref={text}
        class={`body ${moving ? 'picking' : ''}`}
        tabIndex={0}
        role="group"
        aria-label="Body. The arrows choose a line, and Enter comments on it."
        onClick={onClick}
        onKeyDown={onKeyDown}
      >
        {content ? (
          <Markdown text={content} mentioned={mentioned} />
        ) : (
          <p class="faint">There is no description yet.</p>
        )}
      </div>
      <aside ref={margin} class="margin" aria-label="Feedback">
        <p class="faint">
          Click a line to comment, or{' '}
          <button class="link" onClick={() => choose(0)}>
            comment on it all
          </button>
        </p>
        {notes.sort((a, b) => place(a) - place(b)).map(({ view }) => view)}
      </aside>
      {moving && (
        <div class="toast">
          <p>Click the line that this feedback belongs to.</p>
          <button onClick={() => setMoving(null)}>Cancel</button>
        </div>
      )}
    </div>
  );
}
