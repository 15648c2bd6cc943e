import type { Page } from '../../../operations/board/entity-page.js';
import type { PriorWork as Prior } from '../../../operations/search/similar.js';
import { entityApi, useData } from '../shared/api.js';
import { EntityLink, Priority, Section } from '../shared/parts.js';
import { pathOf } from '../shared/router.js';
import { SpecBar } from '../specs.js';

type Work = NonNullable<Page['work']>;

export function SpecIssues({ work: { progress, waves, stuck, deferred, done, critical_path } }: { work: Work }) {
  const rows = (issues: Work['done']) =>
    issues.map((issue) => (
      <div key={issue.id} class="line">
        <EntityLink entity={issue} state={issue.column} />
        {critical_path.includes(issue.id) && <span class="critical">critical path</span>}
        <Priority value={issue.priority} />
      </div>
    ));
  const query = `?spec=${encodeURIComponent(progress.id)}`;
  return (
    <Section title="Issues">
      {progress.issues.total ? (
        <div class="line spread">
          <SpecBar {...progress} />
          <a href={`/${query}`}>On the board</a>
          <a href={`/graph${query}`}>As a graph</a>
        </div>
      ) : (
        <p class="faint">
          None yet. <code>sudocode spec breakdown {progress.id}</code> makes them from its tasks.
        </p>
      )}
      {waves.map((issues, index) => [<h3>Wave {index + 1}</h3>, rows(issues)])}
      {stuck.length > 0 && [<h3>In or behind a cycle</h3>, rows(stuck)]}
      {deferred.length > 0 && [<h3>Deferred, or waiting for what is</h3>, rows(deferred)]}
      {done.length > 0 && (
        <details open={!waves.length}>
          <summary>{done.length} closed</summary>
          {rows(done)}
        </details>
      )}
    </Section>
  );
}

export function PriorWork({ id, version }: { id: string; version: string | null }) {
  const { data, error } = useData<Prior>(entityApi(id, `/similar?version=${version}`), ['commit']);
  return (
    <Section title="Prior work">
      {!data?.matches.length && (
        <p class="faint">{data ? 'No completed spec is like this one.' : (error?.message ?? 'Loading…')}</p>
      )}
      {data?.matches.map(({ id, title, goal, shared_terms, feedback }) => (
        <div key={id} class="prior">
          <a href={pathOf({ id, kind: 'spec' })}>{title}</a>
          <p>{goal}</p>
          <p class="faint">
            Shares {shared_terms.slice(0, 4).join(', ')}
            {feedback.length > 0 && ` · ${feedback.length} feedback`}
          </p>
        </div>
      ))}
    </Section>
  );
}
