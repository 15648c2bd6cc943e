import { groupBy } from '../../../model/collections.js';
import { FEEDBACK_TYPES } from '../../../model/entity.js';
import { foldedWords, withoutFolded } from '../../../model/feedback.js';
import type { inbox } from '../../../operations/board/entity-page.js';
import type { FeedbackRecord } from '../../../operations/threads/records.js';
import { useData } from '../shared/api.js';
import { Empty, EntityLink, Pending, Section, Select, labelled } from '../shared/parts.js';
import { go, useTitle, withQuery } from '../shared/router.js';
import { Note, useAnswering } from './note.js';

type Inbox = Awaited<ReturnType<typeof inbox>>;

const MOST_SHOWN = 100;
const FILTERS = ['type', 'status', 'author'];

export function InboxPage({ query }: { query: URLSearchParams }) {
  useTitle('Feedback');
  const filters = new URLSearchParams([...query].filter(([name]) => FILTERS.includes(name)));
  const loaded = useData<Inbox>(`/feedback?${filters}`);
  // One that is closed elsewhere stays while its answer is being typed.
  const answering = useAnswering();
  const all = useData<Inbox>((answering && '/feedback?status=all') || null).data;
  if (!loaded.data) return <Pending {...loaded} />;
  const listed = new Set(loaded.data.items.map(({ id }) => id));
  const kept = all?.items.filter(({ id }) => answering.split(' ').includes(id) && !listed.has(id)) ?? [];
  const items = [...kept, ...(query.has('all') ? loaded.data.items : withoutFolded(loaded.data))];
  const folded = query.has('all') ? 0 : loaded.data.folded.length;
  const targets = [...loaded.data.targets, ...(all?.targets ?? []), ...loaded.data.mentioned];
  const waiting = (item: FeedbackRecord) => item.feedback_type === 'request' && !item.answered;
  const select = (name: string, none: string, choices: (string | [string, string])[]) => (
    <Select
      name={name}
      none={none}
      value={query.get(name) ?? ''}
      choices={choices}
      onChange={(value) => go(withQuery({ [name]: value }))}
    />
  );
  const section = (title: string, some: FeedbackRecord[]) =>
    some.length > 0 && (
      <Section title={title}>
        {[...groupBy(some, (item) => item.to_id)].map(([id, group]) => (
          <div key={id} class="inbox-document">
            <EntityLink
              entity={targets.find((each) => each.id === id) ?? { id, kind: 'spec', title: '(deleted)', status: null }}
            />
            {group.map((item) => (
              <Note key={item.id} item={item} mentioned={targets} />
            ))}
          </div>
        ))}
      </Section>
    );
  const shown = items.slice(0, MOST_SHOWN);
  return (
    <div class="narrow inbox">
      <div class="toolbar">
        <h1>Feedback</h1>
        {select('type', 'Any type', labelled(FEEDBACK_TYPES))}
        {select('author', 'Anyone', [...new Set(items.flatMap(({ agent }) => agent ?? []))].sort())}
        {select('status', 'Open', labelled(['stale', 'resolved', 'all']))}
      </div>
      {!items.length && <Empty title="Nothing to review">Click a line of a spec to comment on it.</Empty>}
      {section('Waiting for an answer', shown.filter(waiting))}
      {section(
        shown.some(waiting) ? 'The rest' : 'By document',
        shown.filter((item) => !waiting(item)),
      )}
      {items.length > shown.length && (
        <p class="nothing">{items.length - shown.length} more follow as you finish these.</p>
      )}
      {folded > 0 && (
        <p class="nothing">
          {foldedWords(folded)} <a href={withQuery({ all: '1' })}>Show {folded > 1 ? 'them' : 'it'}</a>
        </p>
      )}
    </div>
  );
}
