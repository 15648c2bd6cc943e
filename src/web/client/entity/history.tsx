import { clip, plural } from '../../../model/wording.js';
import type { HistoryEntry } from '../../../operations/tracing/history.js';
import type { FieldChange } from '../../../planning/field-changes.js';
import { entityApi, useData } from '../shared/api.js';
import { Section, dateOf, label } from '../shared/parts.js';

const valueText = (value: unknown) =>
  value === null ? 'none' : clip(typeof value === 'string' ? value : JSON.stringify(value), 80);

function changeText(change: FieldChange): string {
  if ('to' in change) return `${label(change.field)}: ${valueText(change.from)} → ${valueText(change.to)}`;
  const { field, added, removed } = change;
  if (field === 'content') return `Body: ${plural(added.length, 'line')} added, ${removed.length} removed`;
  return `${label(field)}: ${[...removed.map((item) => `− ${item}`), ...added.map((item) => `+ ${item}`)].join(', ')}`;
}

export function History({ id, version }: { id: string; version: string | null }) {
  const { data, error } = useData<HistoryEntry[]>(entityApi(id, `/history?version=${version}`), ['commit']);
  return (
    <Section title="History">
      {!data && <p class="faint">{error?.message ?? 'Loading…'}</p>}
      <ol class="history">
        {data?.toReversed().map(({ commit, author, time, subject, action, changes }) => (
          <li key={commit}>
            {(action === 'updated' ? changes.map(changeText) : [label(action)]).map((text) => (
              <p>{text}</p>
            ))}
            <p class="faint" title={subject ?? ''}>
              {commit ? `${author} · ${dateOf(time)} · ${commit.slice(0, 7)}` : 'Not committed yet'}
            </p>
          </li>
        ))}
      </ol>
    </Section>
  );
}
