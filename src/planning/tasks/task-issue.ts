import type { JsonObject } from '../../model/json.js';
import { oneLine } from '../../model/wording.js';
import type { Task } from './task.js';

const STATUSES = { open: 'open', in_progress: 'in_progress', done: 'closed', obsolete: 'closed' };

/** The issue that a task becomes. `task:` lets a later run know it, even after a rename. */
export function issueFields(task: Task, from: string | undefined, withChecks = true) {
  const { label, title, body, state, tags, files, commands } = task;
  const extra: JsonObject = {
    task: { ...(label && { label }), title, ...(from && { from }) },
    ...(files.length > 0 && { files }),
    ...(withChecks && commands.length > 0 && { checks: commands.map((run) => ({ run })) }),
  };
  return { title: oneLine(title), content: body, status: STATUSES[state], type: 'task', tags, extra };
}
