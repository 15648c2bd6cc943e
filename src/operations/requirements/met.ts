import type { Entity } from '../../model/entity.js';
import { coversWhole } from '../../planning/requirements/citations.js';
import { entriesFor, metText, readMet, WHOLE, wholeEntry, type Entry } from '../../planning/requirements/record.js';
import type { View } from '../../store/cache/view.js';
import { keepWording } from '../../store/local/kept-wordings.js';
import { issuesImplementing, specsImplementedBy } from '../lookup/family.js';
import type { Project } from '../project/project.js';
import { Past } from './past.js';
import { SpecWork } from './spec-work.js';
import { leftToDropped, traceOf } from './trace.js';

export const hasWholeRecords = (view: View, id: string) =>
  issuesImplementing(view, id).some((issue) =>
    readMet(view.entity(issue)!.extra.met)
      .get(id)
      ?.some(({ key }) => key === WHOLE),
  );

function entriesMet(view: View, issue: Entity, spec: Entity, past: Past, work: SpecWork): Entry[] {
  const { today } = work;
  if (coversWhole(issue, spec.id, today)) return [wholeEntry(today)];
  const left = leftToDropped(view, issue, work);
  const entries = entriesFor(
    work.cited(issue).items.filter(({ key }) => !left.has(key)),
    today,
  );
  // From a record of the whole text, `status` can see only that something differs. This tells it that nothing is left.
  const settlesAll =
    hasWholeRecords(view, spec.id) && traceOf(view, spec, past).requirements.every(({ state }) => state !== 'changed');
  return settlesAll ? [...entries, wholeEntry(today, 'context')] : entries;
}

/**
 * The value of `met:` for work on an issue that is done to today's words, or to those of `specs`, from the checkout that
 * did it. It also keeps those words, since no commit may ever have them.
 */
export function metBy(
  project: Project,
  view: View,
  issue: Entity,
  specs?: Map<string, Entity>,
  past = new Past(project),
): string | null {
  const bySpec = specsImplementedBy(view, issue).map((summary) => {
    const spec = specs?.get(summary.id) ?? view.entity(summary)!;
    const work = SpecWork.of(spec, past);
    const entries = entriesMet(view, issue, spec, past, work);
    if (entries.length) keepWording(project, spec.id, work.today.prints[0]!, spec.content);
    return [spec.id, entries] as const;
  });
  return metText(new Map(bySpec)) || null;
}
