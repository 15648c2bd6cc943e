import { stateOf } from '../../../model/closing.js';
import { RULES } from '../../../model/kinds.js';
import type { Page } from '../../../operations/board/entity-page.js';
import { change, entityApi } from '../shared/api.js';
import { drafts, useDraft } from '../shared/drafts.js';
import { tell, useAction } from '../shared/notices.js';
import { InFlight, PRIORITIES, Select, State, labelled, submitting } from '../shared/parts.js';
import { Picker } from '../shared/picker.js';

interface TextProps {
  id: string;
  name: string;
  value: string;
  placeholder?: string;
  /** `from` is the value that the typing began from. */
  onSave: (text: string, from: string) => Promise<unknown>;
}

interface Typing {
  text: string;
  /** The value that the typing began from. Null once a save was tried, since the user has then seen the stored one. */
  from: string | null;
  /** The text of that try. Leaving the field does not try the same text again. */
  tried?: string;
}

/** While it is being typed in, it ignores the stored value. If that changed meanwhile, the first save is refused and says so. */
function TextField({ id, name, value, placeholder, onSave }: TextProps) {
  const key = `field ${id} ${name}`;
  const [typing, setTyping] = useDraft<Typing>(key);
  const [, act] = useAction();
  const save = () => {
    if (!typing) return;
    const { text, from } = typing;
    if (text === (from ?? value)) return setTyping(null);
    setTyping({ text, from: null, tried: text });
    act(async () => {
      await onSave(text, from ?? value);
      if ((drafts.get().get(key) as Typing | undefined)?.text === text) setTyping(null);
    });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === 'Escape' && typing) {
      setTyping(null);
      tell('Discarded what you typed.', { undo: () => setTyping(typing) });
    }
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
      onBlur={() => typing?.tried !== typing?.text && save()}
    />
  );
}

export function Fields({ page: { summary, standing, ancestors } }: { page: Page }) {
  const { id, kind, title, status, priority, type, assignee, tags } = summary;
  const [, act] = useAction();
  const patch = async (name: string, changes: object) => {
    const { answer, undo } = await change<{ warnings?: string[] }>('PATCH', entityApi(id), changes);
    tell(`Changed the ${name} of ${id}.`, { undo, warnings: answer.warnings });
  };
  const choose = (name: string) => (value: string) => act(() => patch(name, { [name]: value }));
  const write = (name: string) => (text: string, from: string) =>
    patch(name, { [name]: text, expected: { [name]: from } });
  const parent = ancestors.find((each) => each.id === summary.parent);
  const listOf = (text: string) => text.split(',').map((tag) => tag.trim());
  const retag = (text: string, from: string) =>
    patch('tags', {
      addTags: listOf(text).filter((tag) => !listOf(from).includes(tag)),
      removeTags: listOf(from).filter((tag) => !listOf(text).includes(tag)),
    });
  return (
    <>
      <h1>
        <TextField id={id} name="Title" value={title} onSave={write('title')} />
      </h1>
      <div class="line wrap fields">
        {standing && (status === 'open' || standing.elsewhere) && (
          <State
            state={standing.run ?? standing.column}
            words={standing.in_flight?.pushed ? 'pushed' : standing.ended}
          />
        )}
        {standing?.in_flight && <InFlight where={standing.in_flight.where} />}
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
              id={id}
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
              id={id}
              name="Defer until"
              placeholder="not deferred"
              value={summary.defer_until ?? ''}
              onSave={(deferUntil) => patch('deferral', { deferUntil })}
            />
          </label>
        )}
        <span class="line parent">
          Parent
          <Picker
            name="Parent"
            placeholder={parent?.title ?? summary.parent ?? 'none'}
            kind={kind}
            except={id}
            onPick={(entity) => choose('parent')(entity.id)}
          />
          {summary.parent && (
            <button class="quiet remove" aria-label="Remove the parent" onClick={() => choose('parent')('')}>
              ✕
            </button>
          )}
        </span>
        <label>
          Tags <TextField id={id} name="Tags" placeholder="none" value={tags.join(', ')} onSave={retag} />
        </label>
      </div>
    </>
  );
}
