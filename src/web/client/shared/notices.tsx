import { useState } from 'preact/hooks';
import type { SudocodeError } from '../../../model/errors.js';
import { observable } from './observable.js';

type Problem = Pick<SudocodeError, 'message' | 'hint'>;

const toast = observable<(Problem & { good: boolean }) | null>(null);
const GOOD_NEWS_MS = 4000;

export function tell(message: string): void {
  const notice = { message, hint: null, good: true };
  toast.set(notice);
  setTimeout(() => toast.get() === notice && toast.set(null), GOOD_NEWS_MS);
}

/** Runs one change at a time, and shows why if it fails. */
export function useAction(): [busy: boolean, act: (action: () => Promise<unknown>) => void] {
  const [busy, setBusy] = useState(false);
  const act = (action: () => Promise<unknown>) => {
    setBusy(true);
    toast.set(null);
    void action()
      .catch(({ message, hint }: SudocodeError) => toast.set({ message, hint, good: false }))
      .finally(() => setBusy(false));
  };
  return [busy, act];
}

/** Messages put commands between backticks. */
const WithCode = ({ text }: { text: string }) => (
  <>{text.split('`').map((part, i) => (i % 2 ? <code>{part}</code> : part))}</>
);

const Words = ({ message, hint }: Problem) => (
  <p>
    <strong>
      <WithCode text={message} />
    </strong>{' '}
    {hint && <WithCode text={hint} />}
  </p>
);

export const Banner = ({ problem }: { problem: Problem | null | undefined | false }) =>
  problem ? (
    <div class="banner" role="alert">
      <Words message={problem.message} hint={problem.hint} />
    </div>
  ) : null;

export function Toast() {
  const notice = toast.use();
  return (
    <div role="status">
      {notice && (
        <div class={`toast ${notice.good ? 'good' : 'bad'}`}>
          <Words {...notice} />
          <button class="quiet" aria-label="Close" onClick={() => toast.set(null)}>
            ✕
          </button>
        </div>
      )}
    </div>
  );
}
