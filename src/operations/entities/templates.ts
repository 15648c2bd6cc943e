import { readDocument } from '../../formats/document.js';
import { readFields } from '../../formats/fields.js';
import type { Entity } from '../../model/entity.js';
import { SudocodeError, inFile } from '../../model/errors.js';
import { RULES, type Kind } from '../../model/kinds.js';
import { quoted } from '../../model/wording.js';
import { templatesOf } from '../../store/files/templates.js';
import type { Project } from '../project/project.js';

export const templateNames = (project: Project) => [...templatesOf(project.dir).keys()].sort();

/** What a new entity starts from: the template's fields, and its body with the placeholders filled. */
export function fromTemplate(
  project: Project,
  kind: Kind,
  name: string,
  title: string,
  description = '',
): Partial<Entity> {
  const read = templatesOf(project.dir).get(name.toLowerCase().replace(/\.md$/, ''));
  if (!read) {
    const hint = `Use ${templateNames(project).join(', ')}, or add one to .sudocode/templates/.`;
    throw new SudocodeError('not_found', `There is no template named ${quoted(name)}.`, hint);
  }
  const template = inFile(`.sudocode/templates/${name}.md`, () => {
    const { data, body, lineOf } = readDocument(read());
    return readFields({ kind, id: name, title, content: body }, data, lineOf).entity;
  });
  const { content, status, priority, type, assignee, tags, extra } = template;
  const values = { title, description, date: project.now().toISOString().slice(0, 10) };
  const body = content.includes('{{description}}') ? content : `{{description}}\n\n${content}`;
  const otherKinds = RULES[kind === 'issue' ? 'spec' : 'issue'].types.filter(
    (each) => !RULES[kind].types.includes(each),
  );
  return {
    content: body
      .replace(/\{\{(title|description|date)\}\}/g, (_, key: keyof typeof values) => values[key])
      .replace(/^\n+/, ''),
    status: status ?? RULES[kind].initialStatus,
    type: type && otherKinds.includes(type) ? null : type,
    priority,
    assignee,
    tags,
    extra,
  };
}
