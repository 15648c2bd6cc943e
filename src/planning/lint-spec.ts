import { proseLines } from '../model/scan-markdown.js';
import { someOf } from '../model/wording.js';
import { labelKey } from './tasks/checklist.js';
import { ACCEPTANCE } from './sections.js';

export interface Remark {
  code: string;
  /** A line of the body, or null for the document as a whole. */
  line: number | null;
  message: string;
  hint: string;
}

const LABEL = /\b(?:US|N?FR|AC|REQ)-?\d{1,4}(?:\.\d{1,4}){0,5}\b/g;
/** A label is defined where it starts a heading, a list item, a table row or a paragraph. */
const DEFINITION = new RegExp(`^[\\s>#|*_+[-]{0,40}(?:\\d{1,4}[.)] )?(?:[ xX~-]?\\] )?[*_]{0,2}(${LABEL.source})`);

function uncited(lines: string[], issueTexts: string[]): { label: string; line: number }[] {
  const cited = new Set(issueTexts.flatMap((text) => text.match(LABEL) ?? []).map(labelKey));
  const above = (key: string) => key.split('.').map((_, i, parts) => parts.slice(0, i + 1).join('.'));
  // Citing AC-1 covers AC-1.2, and citing AC-1.2 shows that AC-1 is in hand.
  const inHand = new Set([...cited].flatMap(above));
  return lines.flatMap((text, index) => {
    const label = DEFINITION.exec(text)?.[1];
    if (!label || /\[~\]/.test(text)) return [];
    const key = labelKey(label);
    if (inHand.has(key) || above(key).some((each) => cited.has(each))) return [];
    inHand.add(key);
    return { label, line: index + 1 };
  });
}

/** What an approved spec should not lack or still hold. `issueTexts` are those of the issues that implement it. */
export function lintApprovedSpec(id: string, body: string, issueTexts: string[]): Remark[] {
  const lines = proseLines(body);
  const remarks = lines.flatMap((text, index): Remark[] => {
    const marker = /\b(TBD|TBC|TODO|FIXME)\b|NEEDS CLARIFICATION|\?\?\?/.exec(text)?.[0];
    const message = `${id} is approved, and still says ${marker}.`;
    return marker
      ? [{ code: 'tbd', line: index + 1, message, hint: 'Decide it, or set the spec back to review.' }]
      : [];
  });
  if (!lines.some((text) => (/^\s{0,9}(#|\*\*)|:\s?$/.test(text) && ACCEPTANCE.test(text)) || /\bAC-?\d/.test(text))) {
    const [message, hint] = [
      `${id} is approved, and has no acceptance criteria.`,
      'Add an "Acceptance criteria" section.',
    ];
    remarks.push({ code: 'no_acceptance_criteria', line: null, message, hint });
  }
  const missing = uncited(lines, issueTexts);
  if (missing[0]) {
    const message = `No issue that implements ${id} cites ${someOf(
      missing.map(({ label }) => label),
      10,
    )}.`;
    const hint = 'Name each label in the issue that covers it, or file one.';
    remarks.push({ code: 'uncited_requirement', line: missing[0].line, message, hint });
  }
  return remarks;
}
