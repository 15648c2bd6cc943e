import { oneLine } from '../model/wording.js';
import { listFeedback } from '../operations/threads/list-feedback.js';
import { startable } from '../operations/planning/claim.js';
import type { Project } from '../operations/project/project.js';
import { uriOf } from './workspaces.js';

/** What an editor's side panel lists: the work that can start, and the questions that wait for a person. */
export async function overview(project: Project) {
  const ready = await startable(project);
  const { items, targets } = await listFeedback(project, { type: 'request', unanswered: true });
  const uri = (path: string | null | undefined) => (path ? uriOf(project, path) : null);
  return {
    ready: ready.map(({ id, title, priority, path }) => ({
      label: title,
      detail: `P${priority} ${id}`,
      uri: uri(path),
      line: 0,
    })),
    questions: items.map(({ content, to_id, location, where }) => {
      const target = targets.find(({ id }) => id === to_id);
      return {
        label: oneLine(content),
        detail: [target?.title ?? to_id, where].filter(Boolean).join(', from '),
        uri: uri(target?.path),
        line: (location?.file_line ?? 1) - 1,
      };
    }),
  };
}
