import { isObject, type Json } from '../../../model/json.js';
import type { Page } from '../../../operations/board/entity-page.js';
import { entityApi, useData } from '../shared/api.js';
import { AnnotatedBody } from './document.js';
import { Editor } from './editor.js';
import { Fields } from './fields.js';
import { History } from './history.js';
import { Markdown } from '../shared/markdown.js';
import { Note } from './note.js';
import { Banner } from '../shared/notices.js';
import { Pending, Section } from '../shared/parts.js';
import { Relations } from './relations.js';
import { pathOf, useTitle } from '../shared/router.js';
import { PriorWork, SpecIssues } from './spec-work.js';
import { WorkPanel } from './work-panel.js';

/** Feedback that is not in the margin: what the issue said of other documents, and what was dismissed. */
function OtherFeedback({ page: { summary, feedback, mentioned } }: { page: Page }) {
  const given = feedback.filter((item) => item.to_id !== summary.id && !item.dismissed);
  const dismissed = feedback.filter((item) => item.dismissed);
  const notes = (items: Page['feedback']) =>
    items.map((item) => (
      <Note key={item.id} item={item} mentioned={mentioned} isElsewhere={item.to_id !== summary.id} />
    ));
  return given.length + dismissed.length ? (
    <Section title={given.length ? 'Feedback given' : 'Earlier feedback'}>
      {notes(given)}
      {dismissed.length > 0 && (
        <details>
          <summary>{dismissed.length} closed</summary>
          {notes(dismissed)}
        </details>
      )}
    </Section>
  ) : null;
}

const valueText = (value: Json): string =>
  isObject(value)
    ? Object.entries(value)
        .map(([key, inner]) => `${key}: ${valueText(inner)}`)
        .join('\n')
    : Array.isArray(value)
      ? value.map(valueText).join(', ')
      : String(value);

function Reading({ page }: { page: Page }) {
  const { summary, work, close_reason, mentioned, extra } = page;
  const own = Object.entries(extra).filter(([key]) => key !== 'task');
  return (
    <>
      <AnnotatedBody page={page} />
      <div class="split below">
        <div>
          {close_reason && (
            <Section title="Outcome">
              <Markdown text={close_reason} mentioned={mentioned} />
            </Section>
          )}
          {work ? <SpecIssues work={work} /> : <WorkPanel id={summary.id} isClosed={summary.status === 'closed'} />}
          <Relations page={page} />
          <OtherFeedback page={page} />
        </div>
        <div>
          {work && <PriorWork id={summary.id} version={summary.updated_at} />}
          {own.length > 0 && (
            <Section title="Other fields">
              {own.map(([key, value]) => [
                <h3>{key}</h3>,
                [value].flat().map((item) => <p class="value">{valueText(item)}</p>),
              ])}
            </Section>
          )}
          <History id={summary.id} version={summary.updated_at} />
        </div>
      </div>
    </>
  );
}

export function EntityPage({ id, editing }: { id: string; editing: boolean }) {
  const loaded = useData<Page>(entityApi(id));
  const page = loaded.data;
  useTitle(page?.summary.title ?? id);
  if (!page) return <Pending {...loaded} />;
  const { summary, ancestors, problem } = page;
  return (
    <article class="page">
      <div class="line spread">
        <nav class="crumbs" aria-label="Where this is">
          {summary.kind === 'spec' ? <a href="/specs">Specs</a> : <a href="/">Board</a>}
          {ancestors.map((each) => (
            <a href={pathOf(each)}>{each.title}</a>
          ))}
          <span class="id" title={`.sudocode/${summary.path}`}>
            {summary.id}
          </span>
        </nav>
        {!editing && (
          <a class="button" href={`${pathOf(summary)}/edit`} aria-keyshortcuts="e" title="Shortcut: e">
            Edit markdown
          </a>
        )}
      </div>
      <Banner problem={loaded.error?.code !== 'offline' && loaded.error} />
      <Banner
        problem={
          problem && {
            message: `Its file cannot be read, at line ${problem.line ?? 1}: ${problem.message}`,
            hint: problem.hint,
          }
        }
      />
      {editing ? <Editor id={summary.id} back={pathOf(summary)} /> : [<Fields page={page} />, <Reading page={page} />]}
    </article>
  );
}
