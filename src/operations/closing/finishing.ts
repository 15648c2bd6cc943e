import { attemptWords } from '../../model/attempt.js';
import type { Changes } from '../../model/changeable.js';
import { closedAs } from '../../model/closing.js';
import { withField, type Entity } from '../../model/entity.js';
import { SudocodeError, unlessRefused } from '../../model/errors.js';
import type { Others } from '../../model/flight.js';
import { isObject } from '../../model/json.js';
import { isUnfinished } from '../../model/kinds.js';
import { readText } from '../../model/values.js';
import { plural, someOf } from '../../model/wording.js';
import { approvalOf } from '../../planning/approval.js';
import { describeCheck, type Check } from '../../planning/checks.js';
import { fingerprint, wordsOf } from '../../planning/fingerprint.js';
import { undecidedIn } from '../../planning/lint-spec.js';
import { ACCEPTANCE, sectionText } from '../../planning/sections.js';
import { checkboxesIn } from '../../planning/tasks/checklist.js';
import type { Summary } from '../../store/cache/rows.js';
import { View } from '../../store/cache/view.js';
import { attemptsIn } from '../../store/local/attempts.js';
import { ownWorktreeDir } from '../../store/local/worktree-notes.js';
import { Transaction } from '../../store/transaction.js';
import { openQuestionsOf } from '../lookup/crossing-threads.js';
import { ancestorsOf, workOf } from '../lookup/family.js';
import { authorOf } from '../project/author.js';
import type { Project } from '../project/project.js';
import { setting } from '../project/settings.js';
import { citationFaultsIn } from '../requirements/citation-faults.js';
import { metBy } from '../requirements/met.js';
import { Past } from '../requirements/past.js';
import { rewordedSince, rewordedWarning } from '../requirements/reworded.js';
import { withWorkTicked } from '../requirements/ticks.js';
import { changedWords, traceOf } from '../requirements/trace.js';
import { feedbackIn } from '../threads/list-feedback.js';
import { checksOf, codePrint } from './checks-of.js';

// What closing an issue, and approving or completing a spec, records, refuses and warns of. `updateAll` calls it,
// so it holds whichever front end asks.

/** The checkout in which an issue's work was done. */
export interface WorkDone {
  /** The project whose settings count. A branch may not loosen its own. */
  rules: Project;
  /** Its `.sudocode` folder. */
  dir: string;
  /** Its specs, by id. */
  specs: Map<string, Entity>;
  /** The requirements that its agent was shown, in the form of `met:`. They outrank those specs. */
  met: string | null;
}

type Asked = Pick<Changes, 'status'> & { work?: WorkDone | undefined; passes?: Map<string, unknown> | undefined };

const isClosingAsDone = (before: Entity, after: Entity) =>
  after.status === 'closed' && before.status !== 'closed' && !closedAs(after);

export function untickedCriteria({ content }: Pick<Entity, 'content'>): number {
  return checkboxesIn(sectionText(content, ACCEPTANCE)).filter(
    ({ state }) => state === 'open' || state === 'in_progress',
  ).length;
}

/** Whether its recorded pass is of today's checks, on today's code. With no hash, only the command that ran them knows that. */
function hasPassed(issue: Entity, checks: Check[], dir: string, ranJustNow: boolean): boolean {
  const { verified } = issue.extra;
  if (!isObject(verified) || !Array.isArray(verified.passed)) return false;
  const { passed, code } = verified;
  if (!checks.every((check) => passed.includes(describeCheck(check)))) return false;
  return code ? code === codePrint(dir) : ranJustNow;
}

function closed(
  project: Project,
  view: View,
  before: Entity,
  issue: Entity,
  { work, passes }: Asked,
  past: Past,
): Entity {
  const rules = work?.rules ?? project;
  const checks = unlessRefused(() => checksOf(rules, issue));
  const isVerified =
    checks !== null && hasPassed(issue, checks, work?.dir ?? project.dir, Boolean(passes?.get(issue.id)));
  if (!isVerified && checks?.length !== 0 && setting(rules, 'require.verified') === true) {
    const command = work ? `sudocode verify ${issue.id}` : `sudocode close ${issue.id} --verify`;
    throw new SudocodeError(
      'not_verified',
      `${issue.id} has checks that have not passed on this code, and require.verified is set.`,
      `Run \`${command}\`.`,
    );
  }
  // A run notes the words that its agent was given.
  const handedIn = before.status === 'needs_review' ? issue.extra.met : undefined;
  const met = work?.met ?? handedIn ?? metBy(project, view, issue, work?.specs, past);
  return withField(isVerified ? issue : withField(issue, 'verified', null), 'met', met);
}

function closingWarnings(
  project: Project,
  view: View,
  issue: Entity,
  work: WorkDone | undefined,
  past: Past,
): (string | false)[] {
  const { id } = issue;
  const idsOf = (items: Summary[]) => items.filter(isUnfinished).map((item) => item.id);
  const blockers = idsOf(
    view.findAll([issue, ...ancestorsOf(view, issue)].flatMap((each) => view.blockersOf(each.id))),
  );
  const children = idsOf(view.children(id));
  const checks = unlessRefused(() => checksOf(work?.rules ?? project, issue));
  const ownWorktree = ownWorktreeDir(project.dir, id, project.repo?.prefix);
  const attempt = attemptsIn(work?.dir ?? ownWorktree).at(-1);
  // An agent that closes its own issue is still at its attempt.
  const amiss =
    attempt &&
    attempt.ended !== 'finished' &&
    (attempt.ended ?? work) &&
    attemptWords({ ...attempt, ended: attempt.ended ?? 'stopped' });
  // Work that lands is closed in a checkout that lacks the answers given since. `landingWarnings` has those.
  const questions = work ? [] : (openQuestionsOf(view, [id]).get(id) ?? []);
  const unticked = untickedCriteria(issue);
  return [
    blockers.length > 0 && `${id} still waits for ${someOf(blockers)}.`,
    children.length > 0 && `${id} has ${plural(children.length, 'open child', 'open children')}: ${someOf(children)}.`,
    checks?.length !== 0 && !issue.extra.verified && `The checks of ${id} have no pass on record for this code.`,
    typeof amiss === 'string' && `The last attempt at ${id} ended as ${amiss}`,
    questions.length > 0 &&
      `${id} has ${plural(questions.length, 'unanswered question')}: \`sudocode feedback list --issue ${id}\`.`,
    ...rewordedSince(view, readText(issue.extra.met)).map((each) => rewordedWarning(id, each)),
    ...citationFaultsIn(view, past)(issue, true).map(({ message, hint }) => `${message} ${hint}`),
    unticked > 0 && `${id} has ${plural(unticked, 'unticked criterion', 'unticked criteria')}.`,
  ];
}

function approvalWarnings(view: View, spec: Entity): (string | false)[] {
  const requests = feedbackIn(view, { target: spec.id, type: 'request', unanswered: true }).length;
  const undecided = undecidedIn(spec.content).map(({ marker, line }) => `${marker} on line ${line}`);
  return [
    requests > 0 &&
      `${spec.id} has ${plural(requests, 'unanswered request')}: \`sudocode feedback list --target ${spec.id}\`.`,
    undecided.length > 0 && `${spec.id} still says ${someOf(undecided, 3)}.`,
  ];
}

function completionWarnings(project: Project, view: View, spec: Entity): (string | false)[] {
  const open = workOf(view, spec.id)
    .filter(isUnfinished)
    .map(({ id }) => id);
  const changed = traceOf(view, spec, new Past(project)).requirements.filter(({ state }) => state === 'changed');
  const unticked = untickedCriteria({ content: withWorkTicked(view, spec) });
  return [
    open.length > 0 && `${spec.id} has ${plural(open.length, 'unfinished issue')}: ${someOf(open)}.`,
    changed.length > 0 && `${changedWords(spec.id, changed)} \`sudocode spec trace ${spec.id}\` shows how.`,
    unticked > 0 && `${spec.id} has ${plural(unticked, 'unticked criterion', 'unticked criteria')}.`,
  ];
}

/** `others` is needed only for an approval, whose unanswered requests may be in other worktrees. */
export function finishing(project: Project, others: Others, past = new Past(project)) {
  const isApproving = (entity: Entity, { status }: Asked) => entity.status === 'approved' && status !== undefined;
  return {
    /** The entity with what its new status records. It throws where a setting forbids that status. */
    entity({ view, now }: Transaction, before: Entity, after: Entity, asked: Asked): Entity {
      if (isClosingAsDone(before, after)) return closed(project, view, before, after, asked, past);
      if (closedAs(after)) return withField(after, 'met', null);
      if (!isApproving(after, asked) || (before.status === 'approved' && approvalOf(before)?.isCurrent)) return after;
      return withField(after, 'approved', {
        by: authorOf(project),
        at: now,
        text: fingerprint(wordsOf(after.content)),
      });
    },

    /** `view` has all the command's changes, so closing a blocker together with its waiter is no fault. */
    warnings(view: View, before: Entity, after: Entity, asked: Asked): string[] {
      const found = isClosingAsDone(before, after)
        ? closingWarnings(project, view, after, asked.work, past)
        : isApproving(after, asked)
          ? approvalWarnings(view.seeing(others), after)
          : after.status === 'completed' && before.status !== 'completed'
            ? completionWarnings(project, view, after)
            : [];
      return found.filter((warning) => warning !== false);
    },
  };
}

export type Finishing = ReturnType<typeof finishing>;
