import { SudocodeError } from '../model/errors.js';

// A partial clone fetches an old version of a file when git is asked for it. That must not happen under a lock,
// nor for work in flight, which every read looks at. `git/run.ts` keeps to what is said here.

/** What becomes of a version that git lacks: it is fetched, it stops the work with `NeedsFetch`, or it is passed over. */
type WhenUnfetched = 'fetch' | 'stop' | 'pass over';

let whenUnfetched: WhenUnfetched = 'fetch';

export const isOffline = () => whenUnfetched !== 'fetch';
export const passesOverUnfetched = () => whenUnfetched === 'pass over';

/** Runs synchronous work during which git fetches nothing. */
export function offline<T>(rule: Exclude<WhenUnfetched, 'fetch'>, work: () => T): T {
  const before = whenUnfetched;
  whenUnfetched = rule;
  try {
    return work();
  } finally {
    whenUnfetched = before;
  }
}

/** Git could not answer without a fetch. Whoever went offline may call `fetch` afterwards, and ask again. */
export class NeedsFetch extends SudocodeError {
  constructor(
    { code, message, hint }: SudocodeError,
    readonly fetch: () => unknown,
  ) {
    super(code, message, hint);
  }
}
