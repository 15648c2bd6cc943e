import { groupBy, inBatches, memoize } from '../../model/collections.js';
import { compareText } from '../../model/json.js';
import { KINDS, type Kind } from '../../model/kinds.js';
import { AT_ONCE } from '../../model/limits.js';
import type { Changeset } from '../changeset.js';
import { givenBackIn, type GivenBack } from '../local/giving-back.js';
import type { Repository } from '../repository.js';
import { apply, type LineToWrite } from './apply.js';
import { observe, type Observed } from './observe.js';
import { plan, type ReconcileOptions, type Step } from './plan.js';
import { needsHistory, surroundingsOf } from './surroundings.js';

/** For fewer entities, keeping their bases costs less than asking git whether they are needed. */
const MANY = 50;

interface Reconciled {
  /** How many entities the changes touched. */
  examined: number;
  steps: Step[];
  /** The issues whose claims end. */
  givenBack: GivenBack[];
  /** The ids that are left out, since nothing shows whether their missing files were deleted. */
  undecided: string[];
}

/** A few at a time. Those that need git's history come last and together, so that each commit is read once. */
function* inTurns(all: (() => Observed)[]): Generator<Observed[]> {
  const last: Observed[] = [];
  for (const batch of inBatches(all)) {
    const groups = groupBy(
      batch.map((read) => read()),
      needsHistory,
    );
    last.push(...(groups.get(true) ?? []));
    yield groups.get(false) ?? [];
  }
  yield last;
}

/** Brings into step all that the changed paths touch. */
export function reconcile(
  changeset: Changeset,
  repo: Repository | null,
  paths: string[],
  options: ReconcileOptions,
): Reconciled {
  const { writesFiles } = options;
  const all = observe(changeset, paths, options.rereadsAll);
  const together = all.length > AT_ONCE ? null : all.map((read) => read());
  const surroundingsOfKind = memoize((kind: Kind) => surroundingsOf(kind, changeset, repo, together));
  // Asked before the first turn has brought some files back.
  if (!together) for (const kind of KINDS) surroundingsOfKind(kind).folderIsGone();
  const result: Reconciled = { examined: all.length, steps: [], givenBack: [], undecided: [] };
  const lines: LineToWrite[] = [];
  for (const batch of together ? [together] : inTurns(all)) {
    const planned = batch.map((one) => {
      const surroundings = surroundingsOfKind(one.kind);
      return plan(one, surroundings, surroundings.evidenceFor(one, batch), changeset.now, options);
    });
    const changes = planned.map(({ observed, entity, byHand }) => ({
      before: observed.lastAnswer,
      after: entity,
      byHand,
    }));
    if (writesFiles) result.givenBack.push(...givenBackIn(changes));
    for (const line of apply(changeset, planned, { writesFiles, isBulk: all.length > MANY })) lines.push(line);
    for (const { step } of planned) if (step.markdown ?? step.jsonl) result.steps.push(step);
    for (const { step, isUndecided } of planned) if (isUndecided) result.undecided.push(step.id);
    if (writesFiles && !together) changeset.spill();
  }
  // Where a new line goes in an unsorted file depends on those before it, and every clone must write the same.
  lines.sort((a, b) => compareText(a.id, b.id));
  for (const line of lines) changeset.writeLine(line, changeset.view.entity(line), line.keepCopy);
  return result;
}
