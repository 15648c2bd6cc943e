import { SudocodeError, explain } from '../../model/errors.js';
import { quoted } from '../../model/wording.js';
import { readRunLog } from '../../store/local/runs.js';
import { workState } from './work-state.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { configuredNames } from '../runs/configured-agents.js';
import { planRun } from '../runs/plan-run.js';
import { run } from '../runs/run.js';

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
    const state = await workState(this.project, typed);
    return { ...state, stoppable: this.runs.has(state.id) };
  }
}

export type WorkState = Awaited<ReturnType<Dispatcher['state']>>;
