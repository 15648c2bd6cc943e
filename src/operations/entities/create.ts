import type { Changes } from '../../model/changeable.js';
import { closedAs } from '../../model/closing.js';
import { blankEntity, withField, type Entity } from '../../model/entity.js';
import { SudocodeError } from '../../model/errors.js';
import { randomId, randomUuid } from '../../model/ids.js';
import { RULES, type Kind } from '../../model/kinds.js';
import type { Summary } from '../../store/cache/rows.js';
import type { Transaction } from '../../store/transaction.js';
import { writeStatuses } from '../claims/taking.js';
import { recordOf, type EntityRecord } from '../lookup/records.js';
import { issueOfRun, noteIfByAgent } from '../project/issue-of-run.js';
import type { Project } from '../project/project.js';
import { withChanges } from './apply-changes.js';
import { save } from './save.js';

export function newEntity(project: Project, transaction: Transaction, kind: Kind): Entity {
  let id: string;
  do id = randomId(kind, project.random);
  while (transaction.view.find(id));
  return {
    ...blankEntity(kind, id, randomUuid(project.random)),
    status: RULES[kind].initialStatus,
    created_at: transaction.now,
  };
}

function checkedPath(transaction: Transaction, kind: Kind, typed: string): string {
  const { folder } = RULES[kind];
  const name = typed.replaceAll('\\', '/').replace(new RegExp(`^(\\./)?(\\.sudocode/)?${folder}/`), '');
  const path = `${folder}/${name}${/\.md$/i.test(name) ? '' : '.md'}`;
  if (transaction.files.isFree(path, kind)) return path;
  throw new SudocodeError(
    'invalid_value',
    `The file ${typed} cannot be made.`,
    `Give a new name inside .sudocode/${folder}/ that is legal on Windows too.`,
  );
}

/** An issue that an agent files during a run was found from that run's issue, unless the agent says otherwise. */
function withItsOrigin(entity: Entity, origin: Summary | undefined): Entity {
  const isSaid = entity.links.some(({ type }) => type === 'discovered-from');
  if (entity.kind !== 'issue' || !origin || isSaid) return entity;
  return { ...entity, links: [...entity.links, { type: 'discovered-from', to: origin.id }] };
}

interface CreateOptions {
  filePath?: string | undefined;
  /** What to start from, before the changes apply. */
  start?: Partial<Entity> | undefined;
}

export async function create(
  project: Project,
  kind: Kind,
  fields: Changes & { title: string },
  options: CreateOptions = {},
): Promise<EntityRecord> {
  const { filePath, start } = options;
  // Reading requirements takes a parser that most issues have no need of.
  const mayCite =
    /[A-Z][-_]?\d|\d\.\d/.test(`${fields.title} ${fields.content}`) && Boolean(fields.links?.length ?? fields.parent);
  const citing = mayCite && kind === 'issue' ? await import('../requirements/citation-faults.js') : null;
  const closing = kind === 'issue' && fields.status ? await import('../requirements/met.js') : null;
  return writeStatuses(
    project,
    (transaction) => {
      const made = withChanges(transaction, { ...newEntity(project, transaction, kind), ...start }, fields);
      const entity = withItsOrigin(made, issueOfRun(project, transaction.view));
      const saved = save(transaction, entity, filePath && checkedPath(transaction, kind, filePath));
      const met =
        closing && saved.status === 'closed' && !closedAs(saved) && closing.metBy(project, transaction.view, saved);
      return met ? transaction.put(withField(saved, 'met', met)) : saved;
    },
    (entity, view) => {
      const isTwin = ({ id, title }: Summary) => id !== entity.id && title.toLowerCase() === entity.title.toLowerCase();
      const twin =
        kind === 'issue' && view.list({ kind, unfinished: true, parent: entity.parent ?? undefined }).find(isTwin);
      if (twin)
        project.warn({
          message: `${twin.id} is open, and has the same title.`,
          hint: `If it is the same work: \`sudocode close ${entity.id} --duplicate-of ${twin.id}\`.`,
        });
      for (const fault of citing?.citationFaultsIn(view, null)(entity) ?? []) project.warn(fault);
      citing?.noteCitations(project, view, entity);
      noteIfByAgent(project, entity.id, `${entity.title}\n${entity.content}`);
      return recordOf(view, entity);
    },
  );
}
