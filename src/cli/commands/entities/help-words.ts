import type { Kind } from '../../../model/kinds.js';

/** For examples in help. */
export const sampleId = (kind?: Kind) => (kind === 'spec' ? 's-8h2kd0' : 'i-7x9mq2');

/** A command that exists under `spec` and `issue`, and at the top. */
export const under = (kind: Kind | undefined, words: string) => (kind ? `${kind} ${words}` : words);

export const aOrAn = (kind?: Kind) => (kind === 'issue' ? 'an issue' : kind ? 'a spec' : 'a spec or issue');
