import { toCsv } from '../../formats/csv.js';
import type { Entity } from '../../model/entity.js';
import { KINDS, type Kind } from '../../model/kinds.js';
import { LINK_TYPES } from '../../model/links.js';
import { oneLine } from '../../model/wording.js';
import type { View } from '../../store/cache/view.js';
import { feedbackIn } from '../threads/list-feedback.js';
import type { Project } from '../project/project.js';
import { recordsOf } from '../lookup/records.js';

export const REPORT_FORMATS = ['json', 'csv', 'markdown'];

const SCALARS = [
  'id',
  'kind',
  'title',
  'status',
  'priority',
  'type',
  'assignee',
  'parent',
  'archived',
  'created_at',
  'closed_at',
  'close_reason',
] as const;

function fieldsOf(view: View, entity: Entity): [string, string][] {
  const links = view.linksFrom(entity.id).filter(({ mention, target }) => !mention || view.find(target));
  return [
    ...SCALARS.map((name): [string, string] => [name, String(entity[name] ?? '')]),
    ['updated_at', view.find(entity.id, entity.kind)!.updated_at ?? ''],
    ['tags', entity.tags.join(', ')],
    ...LINK_TYPES.map((type): [string, string] => [
      type.replace('-', '_'),
      links
        .filter((link) => link.type === type)
        .map(({ target }) => target)
        .join(', '),
    ]),
  ];
}

const asText = (text: string) => oneLine(text).replace(/[\\`*_[\]<>#|&~]/g, '\\$&');

function markdownOf(view: View, entity: Entity): string {
  const fields = fieldsOf(view, entity).filter(
    ([name, value]) => value && value !== 'false' && !['id', 'title'].includes(name),
  );
  const feedback = feedbackIn(view, { target: entity.id }).map(
    ({ feedback_type, location, content }) =>
      `- ${feedback_type}${location?.line ? ` on line ${location.line}` : ''}: ${asText(content)}`,
  );
  const parts = [
    `# ${asText(`${entity.id} ${entity.title}`)}`,
    fields.map(([name, value]) => `- ${name}: ${asText(value)}`).join('\n'),
    entity.content,
    feedback.length > 0 && `## Open feedback\n\n${feedback.join('\n')}`,
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** The whole workspace, or one kind, as one document. */
export function exportReport(project: Project, format: string, only?: Kind): Promise<string> {
  return project.store.read((view) => {
    const refsOf = (kind: Kind) => (only && only !== kind ? [] : view.ids(kind).map((id) => ({ kind, id })));
    if (format === 'json')
      return `${JSON.stringify({ specs: recordsOf(view, refsOf('spec')), issues: recordsOf(view, refsOf('issue')) }, null, 2)}\n`;
    const entities = KINDS.toReversed()
      .flatMap(refsOf)
      .map((ref) => view.entity(ref)!);
    if (format === 'markdown') return entities.map((entity) => markdownOf(view, entity)).join('\n---\n\n');
    const head = [...SCALARS, 'updated_at', 'tags', ...LINK_TYPES.map((type) => type.replace('-', '_')), 'content'];
    return toCsv([
      head,
      ...entities.map((entity) => [...fieldsOf(view, entity).map(([, value]) => value), entity.content]),
    ]);
  });
}
