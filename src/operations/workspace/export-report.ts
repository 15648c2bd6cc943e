import { toCsv } from '../../formats/csv.js';
import type { Entity, Ref } from '../../model/entity.js';
import type { Kind } from '../../model/kinds.js';
import { LINK_TYPES } from '../../model/links.js';
import { oneLine } from '../../model/wording.js';
import type { View } from '../../store/cache/view.js';
import { recordOf } from '../lookup/records.js';
import type { Project } from '../project/project.js';
import { feedbackIn } from '../threads/list-feedback.js';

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

/** As `JSON.stringify` would indent it, a record at a time. */
function* jsonPieces(view: View, lists: Record<string, Ref[]>): Generator<string, void> {
  for (const [i, [name, refs]] of Object.entries(lists).entries()) {
    yield `${i ? ',' : '{'}\n  "${name}": [`;
    for (const [n, ref] of refs.entries())
      yield `${n ? ',' : ''}\n${JSON.stringify(recordOf(view, ref), null, 2)}`.replaceAll('\n', '\n    ');
    yield refs.length ? '\n  ]' : ']';
  }
  yield '\n}\n';
}

function* piecesOf(view: View, format: string, only?: Kind): Generator<string, void> {
  const refsOf = (kind: Kind) => (only && only !== kind ? [] : view.ids(kind).map((id) => ({ kind, id })));
  const lists = { specs: refsOf('spec'), issues: refsOf('issue') };
  if (format === 'json') return yield* jsonPieces(view, lists);
  if (format === 'csv')
    yield toCsv([[...SCALARS, 'updated_at', 'tags', ...LINK_TYPES.map((type) => type.replace('-', '_')), 'content']]);
  for (const [n, ref] of [...lists.specs, ...lists.issues].entries()) {
    const entity = view.entity(ref)!;
    if (format === 'markdown') yield `${n ? '\n---\n\n' : ''}${markdownOf(view, entity)}`;
    else yield toCsv([[...fieldsOf(view, entity).map(([, value]) => value), entity.content]]);
  }
}

/** The whole workspace, or one kind, as one document. It comes in pieces, since one text would take several times its size. */
export const exportReport = (project: Project, format: string, only?: Kind): Promise<Buffer[]> =>
  project.store.read((view) => Array.from(piecesOf(view, format, only), (piece) => Buffer.from(piece)));
