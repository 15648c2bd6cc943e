import { useState } from 'preact/hooks';
import { stateOf } from '../../../model/closing.js';
import { RULES } from '../../../model/kinds.js';
import type { Page } from '../../../operations/board/entity-page.js';
import { entityApi, request } from '../shared/api.js';
import { useAction } from '../shared/notices.js';
import { PRIORITIES, Select, State, labelled, submitting } from '../shared/parts.js';

interface TextProps {
  name: string;
  value: string;
  placeholder?: string;
  /** `from` is the value that the typing began from. */
  onSave: (text: string, from: string) => Promise<unknown>;
}

/** While it is being typed in, it ignores the stored value. If that changed meanwhile, the first save is refused and says so. */
function TextField({ name, value, placeholder, onSave }: TextProps) {
  const [typing, setTyping] = useState<{ text: string; from: string | null } | null>(null);
  const [busy, act] = useAction();
  const save = () => {
    if (!typing || busy) return;
    if (typing.text === (typing.from ?? value)) return setTyping(null);
    act(async () => {
      setTyping({ ...typing, from: null });
      await onSave(typing.text, typing.from ?? value);
      setTyping((now) => (now?.text === typing.text ? null : now));
    });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === 'Escape') setTyping(null);
    if (event.key === 'Enter' && !event.isComposing) submitting(save)(event);
  };
  return (
    <textarea
      class={`inline ${typing ? 'unsaved' : ''}`}
      rows={1}
      aria-label={name}
      placeholder={placeholder}
      value={typing?.text ?? value}
      onInput={(event) => setTyping({ from: value, ...typing, text: event.currentTarget.value })}
      onKeyDown={onKeyDown}
      onBlur={() => typing?.from !== null && save()}
    />
  );
}

export function Fields({ page: { summary, standing } }: { page: Page }) {
  const { id, kind, title, status, priority, type, assignee, tags } = summary;
  const [, act] = useAction();
  const patch = (changes: object) => request('PATCH', entityApi(id), changes);
  const choose = (name: string) => (value: string) => act(() => patch({ [name]: value }));
  const write = (name: string) => (text: string, from: string) => patch({ [name]: text, expected: { [name]: from } });
  const listOf = (text: string) => text.split(',').map((tag) => tag.trim());
  const retag = (text: string, from: string) =>
    patch({
      addTags: listOf(text).filter((tag) => !listOf(from).includes(tag)),
      removeTags: listOf(from).filter((tag) => !listOf(text).includes(tag)),
    });
  return (
    <>
      <h1>
        <TextField name="Title" value={title} onSave={write('title')} />
      </h1>
      <div class="line wrap fields">
        {standing && (status === 'open' || standing.elsewhere) && <State state={standing.column} />}
        {summary.closed_as && <State state={stateOf(summary)} />}
        {summary.archived && <State state="archived" />}
        {!standing?.elsewhere && (
          <Select
            name="Status"
            value={status ?? ''}
            choices={labelled(RULES[kind].statuses)}
            onChange={choose('status')}
          />
        )}
        <Select name="Priority" value={String(priority)} choices={PRIORITIES} onChange={choose('priority')} />
        <Select
          name="Type"
          none="No type"
          value={type ?? ''}
          choices={labelled(RULES[kind].types)}
          onChange={choose('type')}
        />
        {kind === 'issue' && (
          <label>
            Assignee{' '}
            <TextField
              name="Assignee"
              placeholder={standing?.assignee ?? 'nobody'}
              value={assignee ?? ''}
              onSave={write('assignee')}
            />
          </label>
        )}
        {kind === 'issue' && status !== 'closed' && (
          <label>
            Defer until{' '}
            <TextField
              name="Defer until"
              placeholder="not deferred"
              value={summary.defer_until ?? ''}
              onSave={(deferUntil) => patch({ deferUntil })}
            />
          </label>
        )}
        <label>
          Tags <TextField name="Tags" placeholder="none" value={tags.join(', ')} onSave={retag} />
        </label>
      </div>
    </>
  );
}
