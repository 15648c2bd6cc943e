/** Where a comment was made. It is written once; `locateAnchor` says where that is now. Store it as JSON, whole. */
export interface Anchor {
  // The keys of sudocode 0.2. Lines count from 1, and from the first line of the body.
  line_number: number;
  section_heading?: string | null;
  section_level?: number | null;
  line_offset?: number | null;
  text_snippet?: string | null;
  context_before?: string | null;
  context_after?: string | null;
  content_hash?: string;
  anchor_status?: string;
  last_verified_at?: string;
  original_location?: { line_number: number; section_heading?: string | null };
  /** The whole line. */
  line_text?: string;
  /** The nearest lines that are not blank, in the order of the document. */
  lines_before?: string[];
  lines_after?: string[];
  /** @internal Fingerprints of the other lines that resembled it, so that none is later taken for it. */
  lookalikes?: string;
  /** @internal How alike the likest of those lines was, in percent. */
  closest?: number;
  /** @internal What tells the likest of those, and identical lines, apart from it. */
  rivals?: string;
  /** @internal In the short form, fingerprints stand for `lines_before` and `lines_after`. */
  prints_before?: string[];
  prints_after?: string[];
  /** @internal Which of how many identical lines it was, and how well the surroundings of the others fit, in percent. */
  twins?: [place: number, count: number, fit: number];
}

export interface AnchorLocation {
  /** `valid`: the same text on the same line. `relocated`: it moved or was reworded. `stale`: it is gone. */
  status: 'valid' | 'relocated' | 'stale';
  /** Null when stale. */
  line: number | null;
}

export const LINE_CHARS = 2000;

/** The text that was anchored. sudocode 0.2 kept only a piece of a long line. */
export function anchoredText(anchor: Anchor): { text: string; partial: boolean } {
  if (typeof anchor.line_text === 'string')
    return { text: anchor.line_text, partial: anchor.line_text.length >= LINE_CHARS - 1 };
  const snippet = String(anchor.text_snippet ?? '');
  const text = snippet.replace(/^\.\.\.|\.\.\.$/g, '').trim();
  return { text, partial: text !== snippet.trim() };
}
