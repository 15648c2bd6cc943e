import { groupBy } from '../../model/collections.js';
import { isSentence, type Candidate } from './candidates.js';
import { keyOfLabel, USUAL_FAMILY } from './labels.js';
import { headingAbove } from './outline.js';

// Which of the labels in a spec are those of requirements, and which place defines each. See docs/tracing.md.

const OF_REQUIREMENTS = /requirement|criteri|functional|constraint|capabilit|user stor|use case|behaviou?r/i;
/** The whole heading must say so: "Task management" may well be a group of requirements. */
const OF_OTHER_THINGS =
  /^[\W\d]*(\p{L}+ )?(tasks|questions|decisions|risks|assumptions|milestones|phases|steps|tickets|issues|bugs|findings|references|standards|glossary)\W*$/iu;
const REPEATS_THEM =
  /^[\W\d]*(\p{L}+ ){0,2}(contents|index|summary|overview|traceability|coverage|status|progress|mapping|changelog|history)( matrix| table| map)?\W*$/iu;

/** Tasks, priorities, quarters and questions, decision records, standards and tickets. */
const NEVER = /^(T|P|Q|OQ|ADR|RFC|PEP|ISO|IEC|IEEE|CVE|CWE|GH)$/;
/** One letter may stand for anything, and these words for a group of requirements or for something else. */
const IN_DOUBT = /^([^R]|TASK|TODO|STEP|WP|TC|TEST|BUG|PR|DEC|RISK|SPEC|ISSUE)$/;
const OBLIGES = /\b(shall|must|should)\b/i;

const most = <T>(items: T[], test: (item: T) => boolean) => items.filter(test).length * 2 > items.length;

function subjectOf({ under }: Candidate): 'requirements' | 'other' | null {
  // The title of a requirements document stands above its milestones and risks too.
  const heading = headingAbove(
    under,
    ({ text, level }) =>
      OF_OTHER_THINGS.test(text) || (OF_REQUIREMENTS.test(text) && (level > 1 || under!.level === 1)),
  );
  return !heading ? null : OF_OTHER_THINGS.test(heading.text) ? 'other' : 'requirements';
}

/** Whether the numbers look given out in turn, as those of key sizes, standards and tickets do not. */
function countsUp(members: Candidate[]): boolean {
  if (most(members, ({ label }) => /[-_]\p{L}*0\d+(\.\d+)*[a-z]?$/u.test(label))) return true;
  const numbers = members.map(({ number }) => parseInt(number)).sort((a, b) => a - b);
  const [first] = numbers;
  const steps = numbers.slice(1).map((number, i) => number - numbers[i]!);
  if (!steps.length) return first === 1 && members[0]!.isMarked && /[-_]\d/.test(members[0]!.label);
  const startsLow = first! <= 20 || first! % 100 <= 1;
  return startsLow && most(steps, (step) => step <= 2 || step === 10);
}

type Verdict = 'requirements' | 'in doubt' | 'other';

/** `members` has one place for each label of the family. */
function verdictOn(family: string, members: Candidate[], textOf: (member: Candidate) => string): Verdict {
  if (USUAL_FAMILY.test(family)) return 'requirements';
  if (NEVER.test(family) || most(members, (each) => each.isLink || subjectOf(each) === 'other')) return 'other';
  const obliges = most(members, (each) => OBLIGES.test(textOf(each)));
  const isPlaced = most(members, (each) => subjectOf(each) === 'requirements');
  const isSeveral = members.length > 1;
  // The document's own number, in its title.
  if (!isSeveral && members[0]!.form === 'heading' && !members[0]!.under && members[0]!.start === 0) return 'other';
  if (!family)
    return isSeveral && (obliges || (isPlaced && most(members, ({ rest }) => isSentence(rest))))
      ? 'requirements'
      : 'other';
  if (!countsUp(members)) {
    const isSetApart = most(members, ({ label, isMarked }) => isMarked && /[-_]\d/.test(label));
    if (!isSetApart || !(obliges || isPlaced)) return 'other';
    return obliges && isPlaced && isSeveral ? 'requirements' : 'in doubt';
  }
  // `SHA1` and `SHA2` count up too.
  const isTooFew =
    members.length < 3 &&
    !/[-_]/.test(members[0]!.label) &&
    !most(members, (each) => each.isMarked && each.form !== 'row');
  return obliges || isPlaced || !(IN_DOUBT.test(family) || isTooFew) ? 'requirements' : 'in doubt';
}

/** Of several places with one label, the highest defines it. */
function rankOf({ form, under, isMarked, start, end, rest }: Candidate): number {
  const signs = [
    !(under && REPEATS_THEM.test(under.text)),
    isMarked,
    form === 'heading' || isSentence(rest) || end > start + 1,
    form !== 'row',
  ];
  return signs.reduce((rank, sign) => rank * 2 + Number(sign), 0);
}

export interface Definitions {
  defining: Candidate[];
  /** Labels that may be those of requirements, and are not read as such. */
  inDoubt: string[];
  /** Places that define a label again, in another section. The first counts. */
  repeats: Candidate[];
}

/** `declared` are the families that the spec's frontmatter names. If it uses any of them, they are all that count. */
export function definitionsAmong(
  candidates: Candidate[],
  declared: string[] | null,
  textOf: (each: Candidate) => string,
): Definitions {
  const isDeclared = ({ family }: Candidate) =>
    declared?.some((each) => family === each || family.startsWith(`${each}-`));
  const isSettled = declared !== null && (!declared.length || candidates.some(isDeclared));
  const found: Definitions = { defining: [], inDoubt: [], repeats: [] };
  for (const [family, all] of groupBy(candidates, ({ family }) => family)) {
    const best = [...groupBy(all, keyOfLabel).values()].map((places) => {
      const ranks = places.map(rankOf);
      const highest = Math.max(...new Set(ranks));
      return places.filter((_, i) => ranks[i] === highest);
    });
    const members = best.map(([first]) => first!);
    const verdict = isSettled ? (isDeclared(all[0]!) ? 'requirements' : 'other') : verdictOn(family, members, textOf);
    if (verdict === 'in doubt') for (const { label } of members) found.inDoubt.push(label);
    if (verdict !== 'requirements') continue;
    for (const [first, ...others] of best) {
      found.defining.push(first!);
      for (const other of others.filter(({ rest }) => rest.trim() !== first!.rest.trim()))
        (other.under === first!.under ? found.defining : found.repeats).push(other);
    }
  }
  return found;
}
