import { groupBy, memoize } from '../../model/collections.js';
import { deferralEnd } from '../../model/deferral.js';
import { explain } from '../../model/errors.js';
import { isOver, RULES } from '../../model/kinds.js';
import { findMentions } from '../../model/mentions.js';
import { clip, oneLine, plural, quoted, someOf } from '../../model/wording.js';
import { readChecks } from '../../planning/checks.js';
import { lintApprovedSpec } from '../../planning/lint-spec.js';
import { titleKey } from '../../planning/similarity.js';
import type { Summary, View } from '../../store/cache/view.js';
import { StoredFiles } from '../../store/stored-files.js';
import { originalOf } from '../lookup/copies.js';
import { byAge } from '../lookup/family.js';
import { readinessIn } from '../lookup/readiness.js';
import type { Project } from '../project/project.js';
import { Past } from '../requirements/past.js';
import { supersessions } from '../requirements/superseded.js';
import { traceOf } from '../requirements/trace.js';
import { feedbackIn } from '../threads/list-feedback.js';
import { relocationPlace, whyStale } from '../threads/records.js';
import { FAULTS, isMeantAsId, reporter, type Examined, type Finding } from './findings.js';
import { changedRequirements, faultyCitations, testsOfNothing } from './tracing.js';

function linksToNothing({ view, report, byId, live }: Examined): Finding[] {
  return live.flatMap((entity) => {
    const { id, kind, parent } = entity;
    const dangling = view.linksFrom(id).filter(({ target }) => !byId.has(target));
    const mentioned = new Set(
      dangling.filter(({ mention, target }) => mention && isMeantAsId(target)).map(({ target }) => target),
    );
    const first = mentioned.size
      ? findMentions(view.entity(entity)!.content).find(({ to }) => mentioned.has(to))
      : undefined;
    return [
      ...dangling
        .filter(({ mention }) => !mention)
        .map(({ type, target }) => report(entity, target, 'broken_link', ...FAULTS.link(id, type, target))),
      ...(parent && !byId.has(parent)
        ? [report(entity, parent, 'broken_link', ...FAULTS.parent(id, kind, parent))]
        : []),
      ...(first ? [report(entity, first.line, 'broken_mention', ...FAULTS.mention(id, [...mentioned]))] : []),
    ];
  });
}

function duplicates({ view, report, live }: Examined): Finding[] {
  const specs = groupBy(view.linksOfType('implements'), ({ source }) => source);
  // "Write tests" under two parents is two pieces of work.
  const placeOf = ({ id, parent }: Summary) =>
    `${parent ?? ''} ${
      specs
        .get(id)
        ?.map(({ target }) => target)
        .join() ?? ''
    }`.trim();
  // Another tool's documents are told apart by their folders, and often share a template's title.
  const documents = view.extraOf('spec', 'imported');
  // The fullest comes first, so that the advice is to close the emptier.
  const weightsOf = memoize((entity: Summary) => [
    Number(entity.status !== RULES[entity.kind].initialStatus && entity.status !== null),
    view.children(entity.id).length + view.linksTo(entity.id).length,
    view.entity(entity)!.content.length,
  ]);
  const fullestFirst = (a: Summary, b: Summary) =>
    weightsOf(b)
      .map((weight, i) => weight - weightsOf(a)[i]!)
      .find(Boolean) ?? byAge(a, b);
  const alike = groupBy(
    live.filter(({ id, title }) => titleKey(title) && !documents.has(id)),
    ({ kind, title }) => `${kind} ${titleKey(title)}`,
  );
  return [...alike.values()].flatMap((twins) => {
    const group = twins.toSorted(fullestFirst);
    const firsts = new Map<string, Summary>();
    return group.flatMap((entity, index) => {
      const place = placeOf(entity);
      const twin = place ? (firsts.get(place) ?? firsts.get('')) : index > 0 && group[0];
      if (!firsts.has(place)) firsts.set(place, entity);
      const hint = `If so, run \`sudocode close ${entity.id} --duplicate-of ${twin && twin.id}\`; if not, retitle it.`;
      return twin
        ? report(entity, 'title:', 'duplicate', `${entity.id} may repeat ${twin.id} ${quoted(twin.title)}.`, hint)
        : [];
    });
  });
}

function staleAnchors({ view, report, live }: Examined): Finding[] {
  const targets = new Map(live.map((entity) => [entity.id, entity]));
  return feedbackIn(view, { status: 'stale' }).flatMap(({ id, to_id, location, content }) => {
    const [target, line] = [targets.get(to_id), location!.suggestion?.line ?? null];
    const message = `The text under feedback ${quoted(clip(oneLine(content), 50))} ${whyStale(location!)}.`;
    return target
      ? report(
          target,
          line,
          'stale_anchor',
          message,
          `Run \`sudocode feedback relocate ${id.slice(0, 8)} ${relocationPlace(to_id, location!)}\`, or dismiss it.`,
        )
      : [];
  });
}

function badDeferrals({ report, live }: Examined): Finding[] {
  return live
    .filter(({ defer_until }) => defer_until && Number.isNaN(deferralEnd(defer_until)))
    .map((issue) => {
      const message = `${issue.id} is deferred until ${quoted(issue.defer_until)}, which is no certain date, and so for ever.`;
      return report(issue, 'defer_until:', 'bad_deferral', message, 'Write a date such as 2027-03-01, or someday.');
    });
}

function oddStates({ view, readiness: { waits }, report, all, byId, live }: Examined): Finding[] {
  const waiting = new Set(waits.map(({ waiter }) => waiter));
  const openChildren = groupBy(
    live.filter(({ kind }) => kind === 'issue'),
    ({ parent }) => parent,
  );
  return [
    ...live
      .filter(({ id, status }) => status === 'blocked' && !waiting.has(id))
      .map((issue) => {
        // With no blocker ever, a person chose the status, and only a person should change it.
        const hadBlockers = view.findAll(view.blockersOf(issue.id)).length > 0;
        return report(
          issue,
          'status:',
          'blocked_by_nothing',
          `${issue.id} is marked blocked, and waits for nothing.`,
          `Run \`sudocode issue reopen ${issue.id}\`, or link its blocker.`,
          hadBlockers,
        );
      }),
    ...all
      .filter(({ id, status, archived }) => status === 'closed' && !archived && openChildren.has(id))
      .map((issue) => {
        const ids = openChildren.get(issue.id)!.map(({ id }) => id);
        return report(
          issue,
          'status:',
          'open_children',
          `${issue.id} is closed, with ${plural(ids.length, 'open child', 'open children')}: ${someOf(ids, 3)}.`,
          'Close or move them, or reopen it.',
        );
      }),
    ...[...groupBy(waits, ({ blocker }) => blocker)].flatMap(([id, group]) => {
      const blocker = byId.get(id)!;
      const waiter = group.map((wait) => byId.get(wait.waiter)!).reduce((a, b) => (b.priority < a.priority ? b : a));
      if (waiter.priority >= blocker.priority) return [];
      const message = `${id} is P${blocker.priority}, and holds up ${waiter.id}, which is P${waiter.priority}.`;
      return report(
        blocker,
        'priority:',
        'priority_inversion',
        message,
        `Run \`sudocode ${blocker.kind} update ${id} -p ${waiter.priority}\`.`,
      );
    }),
  ];
}

function approvedSpecs({ view, report, live, past, replaced }: Examined): Finding[] {
  return live
    .filter(({ status }) => status === 'approved')
    .flatMap((spec) => {
      const entity = view.entity(spec)!;
      const { requirements } = traceOf(view, entity, past, replaced);
      const cited = new Set(requirements.filter(({ state }) => state !== 'unplanned').map(({ key }) => key));
      // Another tool keeps criteria in other files, and its finished tasks are no issues here.
      return lintApprovedSpec(spec.id, entity, cited)
        .filter(({ code }) => !entity.extra.imported || code === 'tbd')
        .map(({ code, line, message, hint }) => report(spec, line, code, message, hint));
    });
}

function badChecks({ view, report, byId }: Examined): Finding[] {
  return [...view.extraOfUnfinished('checks')].flatMap(([id, value]) => {
    try {
      return readChecks(value, `The checks of ${id}`).flatMap(() => []);
    } catch (error) {
      return report(byId.get(id)!, 'checks:', 'bad_check', explain(error).message, explain(error).hint!);
    }
  });
}

/** What is probably a mistake, among the specs and issues that are still in play. */
export function warningsIn(view: View, files: StoredFiles, all: Summary[], project: Project): Finding[] {
  const examined = {
    project,
    view,
    past: new Past(project),
    replaced: supersessions(view),
    readiness: readinessIn(view, project),
    report: reporter(files, 'warning'),
    all,
    byId: new Map(all.map((each) => [each.id, each])),
    // Copies of finished work are for `tidy`, and any other advice on them would be wrong.
    live: all.filter((each) => !isOver(each) && !originalOf(view, each)),
  };
  return [
    linksToNothing,
    duplicates,
    staleAnchors,
    badDeferrals,
    oddStates,
    approvedSpecs,
    changedRequirements,
    faultyCitations,
    testsOfNothing,
    badChecks,
  ].flatMap((rule) => rule(examined));
}
