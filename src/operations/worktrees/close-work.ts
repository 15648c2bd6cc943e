import { handedInConclusion } from '../../model/attempt.js';
import { attemptsIn } from '../../store/local/attempts.js';
import type { WorkDone } from '../closing/finishing.js';
import { close, type Updated } from '../entities/update.js';
import { resolveEntity } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';

/** Closes an issue whose work is landing, with the last conclusion of its attempts if it has none of its own. */
export async function closeWithItsWork(project: Project, id: string, work: WorkDone): Promise<Updated> {
  const attempts = attemptsIn(work.dir);
  const own = await project.store.read((view) => resolveEntity(view, id, 'issue').close_reason);
  const conclusion = own ?? handedInConclusion(attempts) ?? attempts.at(-1)?.reason ?? undefined;
  // An agent that found the issue not worth doing has not done it.
  const said = attempts.at(-1)?.closed_as ? { reason: conclusion } : { conclusion };
  return (await close(project, [id], 'issue', { work, ...said }))[0]!;
}
