import type { RunOutcome } from '../../../operations/runs/outcome.js';
import { WithCode } from '../shared/notices.js';
import { Log } from './run-log.js';

/** Each follows the agent's name. */
const HEADLINES: Record<RunOutcome['state'], string> = {
  running: 'is working.',
  needs_review: 'has finished.',
  blocked: 'is blocked.',
  failed: 'failed.',
  cut_short: 'did not finish: its run was stopped, or crashed.',
  conflicts: 'has finished, but its work cannot be merged. Send it back to have the conflict settled.',
};

export const headlineOf = ({ agent, state }: RunOutcome) => `${agent ?? 'The agent'} ${HEADLINES[state]}`;

export function Outcome({ outcome }: { outcome: RunOutcome }) {
  const { state, cause, details } = outcome;
  return (
    <div class={`outcome is-${state}`}>
      <p>
        <strong>{headlineOf(outcome)}</strong> {cause && state !== 'blocked' && <WithCode text={cause} />}
      </p>
      {details && <Log text={details.replace(/^The check .*:\n\n/, '')} />}
    </div>
  );
}
