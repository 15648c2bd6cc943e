import { FEEDBACK_TYPES } from '../../../model/entity.js';
import { entityApi, request } from '../shared/api.js';
import { useAction } from '../shared/notices.js';
import { Select, labelled, submitOnEnter, submitting } from '../shared/parts.js';
import { useFocus } from './note.js';

export interface Comment {
  /** 0 for the whole document. `seen` is the body in which it was counted. */
  line: number;
  seen: string;
  content: string;
  type: string;
  /** What should stand in place of the line. */
  replace?: string | undefined;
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
  const { line, seen, content, type, replace } = comment;
  const original = seen.split('\n')[line - 1];
  const replaces = type === 'suggestion' && line > 0;
  const [busy, act] = useAction();
  const box = useFocus<HTMLTextAreaElement>(line);
  const send = () =>
    act(() =>
      request('POST', entityApi(id, '/feedback'), {
        content,
        type,
        ...(line && { line, seen }),
        ...(replaces && replace !== original && { replace }),
      }).then(() => onChange(null)),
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
      {replaces && (
        <textarea
          aria-label="Replace the line with"
          rows={2}
          value={replace ?? original}
          onInput={(event) => onChange({ ...comment, replace: event.currentTarget.value })}
        />
      )}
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
