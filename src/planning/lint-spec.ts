import { proseLines } from '../model/scan-markdown.js';
import { someOf } from '../model/wording.js';
import { readLabel } from './requirements/labels.js';
import { requirementsOf, type Requirement, type SpecText } from './requirements/read.js';
import { ACCEPTANCE } from './sections.js';

export interface Remark {
  code: string;
  /** A line of the body, or null for the document as a whole. */
  line: number | null;
  message: string;
  hint: string;
}

function uncited(spec: SpecText, cited: Set<string>): Requirement[] {
  const { items, isLabelled } = requirementsOf(spec);

  // Citing AC-1.2 shows that AC-1 is in hand.
  const inHand = new Set(
    items.filter(({ key }) => cited.has(key)).flatMap(({ key, parent }) => [key, parent, key.replace(/\.\d+$/, '')]),
  );
  // Sections and named requirements are not usually cited.
  const missing = items.filter(
    ({ key, label }) => !inHand.has(key) && isLabelled && !label.includes(' ') && readLabel(label)?.family,
  );
  const keys = new Set(missing.map(({ key }) => key));
  return missing.filter(({ key }) => !(key.includes('.') && keys.has(key.replace(/\.\d+$/, ''))));
}

/** The lines that leave something to be decided. */
export const undecidedIn = (body: string) =>
  proseLines(body).flatMap((text, index) => {
    const marker = /\b(TBD|TBC|TODO|FIXME)\b|NEEDS CLARIFICATION|\?\?\?/.exec(text)?.[0];
    return marker ? { marker, line: index + 1 } : [];
  });

/** What an approved spec should not lack or still hold. `cited` has the keys of the requirements that some work covers. */
export function lintApprovedSpec(id: string, spec: SpecText, cited: Set<string>): Remark[] {
  const body = spec.content;
  const lines = proseLines(body);
  const remarks = undecidedIn(body).map(({ marker, line }): Remark => ({
    code: 'tbd',
    line,
    message: `${id} is approved, and still says ${marker}.`,
    hint: 'Decide it, or set the spec back to review.',
  }));
  if (!lines.some((text) => (/^\s{0,9}(#|\*\*)|:\s?$/.test(text) && ACCEPTANCE.test(text)) || /\bAC-?\d/.test(text))) {
    const [message, hint] = [
      `${id} is approved, and has no acceptance criteria.`,
      'Add an "Acceptance criteria" section.',
    ];
    remarks.push({ code: 'no_acceptance_criteria', line: null, message, hint });
  }
  const missing = uncited(spec, cited);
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
