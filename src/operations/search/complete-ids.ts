import type { Kind } from '../../model/kinds.js';
import { clip, oneLine } from '../../model/wording.js';
import type { Project } from '../project/project.js';

export type Candidate = [value: string, description: string];

/** The ids worth offering to a shell, each with its title: unfinished work first, and nothing archived. */
export function completionIds(project: Project, kind: Kind | 'feedback' | undefined): Promise<Candidate[]> {
  return project.store.read((view) => {
    const named: Candidate[] =
      kind === 'feedback'
        ? view.feedback().map(({ item }) => [item.id, item.content])
        : view
            .list({ kind, archived: false })
            .sort((a, b) => Number(a.status === 'closed') - Number(b.status === 'closed'))
            .map(({ id, title }) => [id, title]);
    return named.map(([id, text]) => [id, clip(oneLine(text), 60)]);
  });
}
