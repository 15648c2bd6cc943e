/** Why an issue was closed without being done. It is read from the start of its close reason, so that no fact is stored twice. */
export type ClosedAs = 'wont_do' | 'duplicate';

export const WONT_DO = "Won't do";

const WONT = /^(won['’]?t[ _-]?(do|fix)\b|(not[ _-]planned|cancell?ed)\s*($|[:.,;(–—-]))/i;
const DUPLICATE = /^(duplicate|dupe?)( of\b|\s*($|[:.,;(–—-]))/i;

export function closedAs({
  status,
  close_reason,
}: {
  status: string | null;
  close_reason: string | null;
}): ClosedAs | null {
  if (status !== 'closed' || !close_reason) return null;
  return WONT.test(close_reason) ? 'wont_do' : DUPLICATE.test(close_reason) ? 'duplicate' : null;
}

/** The word for a list: the status, or how it was closed. */
export const stateOf = ({ status, closed_as }: { status: string | null; closed_as?: ClosedAs | null }) =>
  closed_as === 'wont_do' ? "won't do" : (closed_as ?? status);
