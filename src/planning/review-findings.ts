import { compareText, isObject, type Json } from '../model/json.js';
import { oneLine } from '../model/wording.js';
import { termsOf } from './similarity.js';

export interface ReviewFinding {
  reviewer: string;
  /** P0, the worst, to P3. */
  severity: string;
  file: string | null;
  line: number | null;
  text: string;
  /** What should stand in place of the lines from `line` to `end_line`. */
  replace?: string;
  end_line?: number;
}

/** One problem, in the words of each reviewer who found it. Its severity is the worst that any gave. */
export interface FindingGroup extends Pick<ReviewFinding, 'severity' | 'file' | 'line'> {
  findings: ReviewFinding[];
}

const NEAR_LINES = 5;

/** Models wrap their JSON in a fence or in prose. An answer's last JSON is its final word. */
function listIn(output: string): Json[] | null {
  const fenced = output.split(/^```.*$/m).filter((_, i) => i % 2);
  const starts = [...output.matchAll(/^[[{]/gm)].slice(-20).map(({ index }) => output.slice(index));
  const outermost = starts.map((text) => text.slice(0, text.lastIndexOf(text[0] === '[' ? ']' : '}') + 1));
  for (const text of [output, ...fenced.reverse(), ...outermost]) {
    try {
      const value = JSON.parse(text) as Json;
      const list = isObject(value) ? value.findings : value;
      if (Array.isArray(list)) return list;
    } catch {
      // Try the next.
    }
  }
  return null;
}

/** Null when the answer cannot be read whole: dropping one finding could turn a refusal into an approval. */
export function readFindings(reviewer: string, output: string): ReviewFinding[] | null {
  const findings = listIn(output)?.map((item): ReviewFinding | null => {
    const { severity, file, line, end_line, replace, text } = isObject(item) ? item : ({} as Record<string, Json>);
    const level = typeof severity === 'object' ? undefined : /^P?([0-3])$/i.exec(String(severity))?.[1];
    if (!level || typeof text !== 'string' || !text.trim()) return null;
    return {
      reviewer,
      severity: `P${level}`,
      file: typeof file === 'string' && file ? oneLine(file).replace(/^\.\//, '') : null,
      line: Number.isInteger(Number(line)) && Number(line) > 0 ? Number(line) : null,
      text: text.trim(),
      ...(typeof replace === 'string' && { replace }),
      ...(Number.isInteger(end_line) && Number(end_line) > Number(line) && { end_line: Number(end_line) }),
    };
  });
  return findings?.every((finding) => finding !== null) ? findings : null;
}

type Place = Pick<ReviewFinding, 'file' | 'line'>;

export const isNear = (a: Place, b: Place) =>
  a.file === b.file && (a.line && b.line ? Math.abs(a.line - b.line) <= NEAR_LINES : a.line === b.line);

/** The share of the shorter text's words that the other has too. */
export function agreement(a: string, b: string): number {
  const [first, second] = [a, b].map((text) => new Set(termsOf('', text).stems)) as [Set<string>, Set<string>];
  const shared = [...first].filter((stem) => second.has(stem)).length;
  return oneLine(a) === oneLine(b) ? 1 : shared && shared / Math.min(first.size, second.size);
}

/** Reviewers word one problem differently, so a little agreement will do between two; one reviewer must repeat itself. */
export function groupFindings(findings: ReviewFinding[]): FindingGroup[] {
  const groups: FindingGroup[] = [];
  const bySeverity = (a: Pick<ReviewFinding, 'severity'> & Place, b: typeof a) =>
    compareText(a.severity, b.severity) || compareText(a.file ?? '', b.file ?? '') || (a.line ?? 0) - (b.line ?? 0);
  for (const finding of findings.toSorted(bySeverity)) {
    const fit = (group: FindingGroup) => {
      const own = group.findings.filter(({ reviewer }) => reviewer === finding.reviewer);
      const best = Math.max(...(own.length ? own : group.findings).map(({ text }) => agreement(text, finding.text)));
      return best >= (own.length ? 1 : 0.15) ? best : 0;
    };
    const [group] = groups.filter((each) => isNear(each, finding) && fit(each)).sort((a, b) => fit(b) - fit(a));
    if (group) group.findings.push(finding);
    else groups.push({ severity: finding.severity, file: finding.file, line: finding.line, findings: [finding] });
  }
  return groups;
}

export const isSerious = ({ severity }: Pick<ReviewFinding, 'severity'>) => severity <= 'P1';

export const verdictOf = (groups: FindingGroup[]) =>
  groups.some(isSerious) ? 'request_changes' : groups.length ? 'comment' : 'approve';

export const findingLine = ({ severity, reviewer, text }: ReviewFinding) =>
  `${severity} (${reviewer}): ${oneLine(text)}`;
