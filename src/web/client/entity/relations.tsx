import { useState } from 'preact/hooks';
import { groupBy } from '../../../model/collections.js';
import { LINK_TYPES } from '../../../model/links.js';
import type { Page } from '../../../operations/board/entity-page.js';
import { EDGE_WORDS } from '../../../planning/link-tree.js';
import { entityApi, request } from '../shared/api.js';
import { useAction } from '../shared/notices.js';
import { EntityLink, Section, Select, label, submitting } from '../shared/parts.js';

export function Relations({ page: { summary, children, relationships, work } }: { page: Page }) {
  const [adding, setAdding] = useState({ type: 'depends-on', to: '' });
  const [busy, act] = useAction();
  const stronger = Object.values(relationships)
    .flat()
    .filter((link) => link.relationship_type !== 'references');
  const linked = new Set(stronger.map(({ other }) => other?.id));
  const rows = [relationships.outgoing, relationships.incoming]
    .flatMap((links, direction) =>
      links.map((link) => ({ ...link, words: EDGE_WORDS[link.relationship_type]![direction]! })),
    )
    // A spec lists those by wave.
    .filter(({ words }) => !(work && words === 'implemented by'))
    // A mention adds nothing to a link that says more.
    .filter(
      ({ mention, other, relationship_type: type }) => !(mention && type === 'references' && linked.has(other?.id)),
    );
  const add = () =>
    act(() => request('POST', entityApi(summary.id, '/link'), adding).then(() => setAdding({ ...adding, to: '' })));
  return (
    <Section title="Links">
      {children.length > 0 && <h3>Children</h3>}
      {children.map((child) => (
        <EntityLink key={child.id} entity={child} />
      ))}
      {[...groupBy(rows, ({ words }) => words)].map(([words, links]) => (
        <div key={words}>
          <h3>{label(words)}</h3>
          {links.map(({ other, from_id, to_id, relationship_type: type, mention }) => (
            <div class="line">
              {other ? <EntityLink entity={other} /> : <span class="entity faint">{to_id} (missing)</span>}
              {!mention && (
                <button
                  class="quiet remove"
                  aria-label={`Remove the link: ${words} ${other?.id ?? to_id}`}
                  onClick={() => act(() => request('POST', entityApi(from_id, '/unlink'), { to: to_id, type }))}
                >
                  ✕
                </button>
              )}
            </div>
          ))}
        </div>
      ))}
      <form class="line add-link" onSubmit={submitting(add)}>
        <Select
          name="Link type"
          value={adding.type}
          choices={LINK_TYPES.map((type) => [type, label(EDGE_WORDS[type]![0])])}
          onChange={(type) => setAdding({ ...adding, type })}
        />
        <input
          aria-label="Id to link to"
          placeholder="id"
          required
          value={adding.to}
          onInput={(event) => setAdding({ ...adding, to: event.currentTarget.value })}
        />
        <button disabled={busy}>Link</button>
      </form>
    </Section>
  );
}
