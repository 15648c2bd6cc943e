import { SudocodeError, explain } from '../../model/errors.js';
import { clip, quoted } from '../../model/wording.js';
import { readRunLog } from '../../store/local/runs.js';
import { configuredNames } from './configured-agents.js';
import type { Project } from '../project.js';
import { resolveId } from '../entities/resolve-id.js';
import { planRun } from './plan-run.js';
import { run } from './run.js';
import { describeWorktree, findWorktree, patchOf } from '../worktrees/worktrees.js';

const MOST_DIFF_CHARS = 300_000;

/** Runs that go on in the background of a server, by issue id. */
export class Dispatcher {
  private readonly runs = new Map<string, { stop: () => void; done: Promise<unknown> }>();

  constructor(
    private readonly project: Project,
    private readonly onEnd: () => void,
  ) {}

  /** Returns once the run is under way. A preset counts only when the user has named it in their settings. */
  async start(typed: string, agent: string): Promise<void> {
    const { project } = this;
    if (!configuredNames(project, 'agents').includes(agent))
      throw new SudocodeError(
        'not_found',
        `No agent named ${quoted(agent)} is configured.`,
        'Add it to config.local.json.',
      );
    const plan = await planRun(project, typed, { agent });
    if (this.runs.has(plan.id)) throw new SudocodeError('busy', `An agent is working on ${plan.id}.`, 'Stop it first.');
    if (plan.issues.every(({ waiting }) => waiting))
      throw new SudocodeError('not_ready', `${plan.id} cannot start.`, plan.issues[0]?.waiting ?? 'It is closed.');
    const controller = new AbortController();
    const done = run(project, plan, { signal: controller.signal, again: true })
      .catch((error) => project.warn(explain(error)))
      .finally(() => (this.runs.delete(plan.id), this.onEnd()));
    this.runs.set(plan.id, { stop: () => controller.abort(), done });
  }

  /** With no id, all of them. */
  async stop(id?: string): Promise<void> {
    const runs = [...this.runs].filter(([each]) => !id || each === id).map(([, each]) => each);
    await Promise.all(runs.map(({ stop, done }) => (stop(), done)));
  }

  private idOf = (typed: string) => this.project.store.read((view) => resolveId(view, typed, 'issue').id);

  log = async (typed: string) => ({ log: readRunLog(this.project.dir, await this.idOf(typed)) });

  async state(typed: string) {
    const { project } = this;
    const id = await this.idOf(typed);
    const worktree = findWorktree(project, id);
    return {
      agents: configuredNames(project, 'agents'),
      stoppable: this.runs.has(id),
      worktree: worktree && {
        ...(await describeWorktree(project, worktree)),
        diff: clip(
          patchOf(project, worktree),
          MOST_DIFF_CHARS,
          `\n[Cut. \`sudocode worktree diff ${id}\` has it all.]`,
        ),
      },
    };
  }
}

export type WorkState = Awaited<ReturnType<Dispatcher['state']>>;
