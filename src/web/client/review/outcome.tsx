import { attemptWords } from '../../../model/attempt.js';
import type { RunOutcome } from '../../../operations/board/outcome.js';
import { WithCode } from '../shared/notices.js';
import { label } from '../shared/parts.js';
import { Log } from './run-log.js';

/** In the words that the terminal has. A merge that was refused comes after the attempt, and is said apart. */
export const headlineOf = (outcome: RunOutcome) =>
  outcome.state === 'conflicts'
    ? `${label(outcome.ended!)}, but its work cannot be merged. Send it back to have the conflict settled.`
    : attemptWords(outcome).replace(/^./, (first) => first.toUpperCase());

export function Outcome({ outcome }: { outcome: RunOutcome }) {
  const { state, ended, cause, details, last_words } = outcome;
  const output =
    details?.replace(/^The check .*:\n\n/, '') ??
    (state !== 'needs_review' && state !== 'conflicts' && ended && last_words);
  return (
    <div class={`outcome is-${state}`}>
      <p>
        <strong>
          <WithCode text={headlineOf(outcome)} />
        </strong>{' '}
        {state === 'conflicts' && <WithCode text={cause!} />}
      </p>
      {output && <Log text={output} />}
    </div>
  );
}
