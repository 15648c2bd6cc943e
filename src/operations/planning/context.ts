import { stateOf } from '../../model/closing.js';
import type { Entity } from '../../model/entity.js';
import { usageError } from '../../model/errors.js';
import { ofType } from '../../model/flight.js';
import { elsewhereWords } from '../../model/standing.js';
import { clip, oneLine } from '../../model/wording.js';
import { withinBudget, type Part } from '../../planning/budget.js';
import { describeCheck } from '../../planning/checks.js';
import { citedBy } from '../../planning/citations.js';
import { requirementsOf } from '../../planning/requirements.js';
import { filesFrom } from '../../planning/waves.js';
import { hasDigests } from '../../store/cache/digests.js';
import type { Summary, View } from '../../store/cache/view.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import { checksOf } from '../closing/checks-of.js';
import { readWithFlight } from '../flight/in-flight.js';
import { issuesInFlight, notesInFlight } from '../lookup/elsewhere.js';
import { ancestorsOf, specsOf } from '../lookup/family.js';
import { readinessIn } from '../lookup/readiness.js';
import { resolveId } from '../lookup/resolve-id.js';
import type { Project } from '../project/project.js';
import { supersederOf, supersessions, type Superseded } from '../requirements/met.js';
import { similarIn } from '../search/similar.js';
import { feedbackIn } from '../threads/list-feedback.js';
import { mattersTo, threadOf, type FeedbackRecord } from '../threads/records.js';

const CONTEXT_CHARS = 24_000;
const LEAST_CHARS = 200;
const MOST_ANCESTORS = 10;

const named = (item: Summary) =>
  `${item.id} ${clip(oneLine(item.title), 200)}${item.status ? ` (${stateOf(item)}${item.elsewhere?.map(({ status, where }) => `; ${status} on ${where}`).join('') ?? ''})` : ''}`;
const indented = (text: string) => text.trim().replaceAll('\n', '\n  ');

function feedbackLine(item: FeedbackRecord): string {
  const { id, feedback_type, to_id, from_id, location, content, replace, dismissed, resolved } = item;
  const quote = location && ` "${clip(location.text ?? location.original_text, 100)}"`;
  const where = location ? (location.line ? `, line ${location.line}${quote}` : `, on text that is gone${quote}`) : '';
  const state = dismissed ? (resolved ? ', resolved' : ', dismissed') : '';
  return [
    `- ${feedback_type} on ${to_id}${where}${from_id ? `, from ${from_id}` : ''}${item.where ? `, on ${item.where}` : ''}${state}: ${indented(content)} [${id.slice(0, 8)}]`,
    ...(replace === undefined ? [] : [`  - replace with: ${indented(replace)}`]),
    ...threadOf(item).map((reply) => `  - ${reply.agent ?? 'answer'}: ${indented(indented(reply.content))}`),
  ].join('\n');
}

/** The branch that this checkout's work began on: as noted by `worktree start`, or else the project's main one. */
function isHomeBranch({ dir }: Project, where: string): boolean {
  const { branch } = notesOf(dir);
  return (branch ? [branch] : ['main', 'master', 'develop', 'trunk']).some(
    (name) => where === name || where.endsWith(`/${name}`),
  );
}

function rewordings(project: Project, view: View, issue: Entity, spec: Summary): string[] {
  const cited = citedBy(issue, requirementsOf(view.entity(spec)!.content).items).map(({ label }) => label);
  return ofType(view.flight, 'wording')
    .filter(
      ({ id, where, label }) =>
        id === spec.id && isHomeBranch(project, where) && (!cited.length || cited.includes(label)),
    )
    .map(
      ({ label, where, before, after }) =>
        `${label}, on ${where} since this branch began. Work to the new words.\n\nIt was:\n\n${before}\n\nIt is now:\n\n${after}\n`,
    );
}

/** The requirements that an issue cites, and whatever has replaced one of them or their spec. */
function citations(view: View, issue: Entity, spec: Summary): string[] {
  const { isLabelled, items } = requirementsOf(view.entity(spec)!.content);
  const superseded = supersessions(view).get(spec.id) ?? [];
  const cited = isLabelled ? citedBy(issue, items) : [];
  const replaced = ({ label, by }: Superseded) =>
    `${label ?? 'The whole spec'} is superseded by ${named(view.find(by)!)}: \`sudocode show ${by}\`.`;
  return [
    ...cited.map(({ label, text }) =>
      /^\d/.test(label) ? `**Requirement ${label}:** ${text.replace(/^\d+\. /, '')}` : text,
    ),
    ...superseded.filter((each) => !cited.length || cited.some((item) => supersederOf([each], item))).map(replaced),
  ];
}

function facts(project: Project, view: View, entity: Entity, waiting: Summary[]): string {
  const children = view.children(entity.id);
  const rows = {
    Status: `${entity.status}, priority ${entity.priority}${entity.type ? `, ${entity.type}` : ''}`,
    Elsewhere: view
      .find(entity.id)!
      .elsewhere?.map((each) => elsewhereWords(each, project.now()))
      .join('; '),
    Tags: entity.tags.join(', '),
    Files: filesFrom(entity.extra.files).join(', '),
    'Still waits for': waiting.map(named).join('; '),
    'Sub-issues': children.slice(0, 20).map(named).join('; '),
  };
  return Object.entries(rows)
    .flatMap(([name, text]) => (text ? `- ${name}: ${text}` : []))
    .join('\n');
}

function partsOf(project: Project, view: View, issue: Summary): Part[] {
  const entity = view.entity(issue)!;
  const specs = specsOf(view, issue);
  const above = [
    ...new Map(
      [issue, ...specs]
        .flatMap((each) => ancestorsOf(view, each).slice(0, MOST_ANCESTORS))
        .map((each) => [each.id, each]),
    ).values(),
  ].filter(({ id }) => !specs.some((spec) => spec.id === id));
  const blockers = view.findAll(view.blockersOf(issue.id));
  const answered = feedbackIn(view, { issue: issue.id, status: 'all' }).filter(
    (item) => item.answered && mattersTo(issue)(item),
  );
  const show = (id: string) => `sudocode show ${id}`;
  const part = (heading: string, lines: string[], weight: number, source: string) =>
    lines.length ? [{ heading: `## ${heading}`, text: lines.join('\n'), weight, source }] : [];
  const document = (role: string, summary: Summary, weight: number): Part => ({
    heading: `## ${role}: ${named(summary)}`,
    text: view.entity(summary)!.content,
    weight,
    source: show(summary.id),
  });
  const conclusion = (blocker: Summary) => {
    const given = feedbackIn(view, { issue: blocker.id }).filter(
      ({ to_id }) => ![issue, ...specs].some(({ id }) => id === to_id),
    );
    const said = [view.entity(blocker)!.close_reason ?? [], given.map(({ content }) => content)].flat();
    return `- ${named(blocker)}${said.length ? `: ${indented(said.join('\n\n'))}` : ''}`;
  };
  const prior = similarIn(
    project,
    view,
    specs[0] ?? issue,
    [...specs, ...above].map(({ id }) => id),
  ).matches.flatMap((match) => [
    `- ${match.id} ${match.title}: ${match.goal}`,
    ...match.feedback.slice(0, 3).map(({ type, content }) => `  - ${type}: ${clip(oneLine(content), 240)}`),
  ]);
  const { waits } = readinessIn(view, project).obstaclesOf(issue.id);
  const text = `${facts(project, view, entity, view.findAll(waits.map(({ blocker }) => blocker)))}\n\n${entity.content}`;
  return [
    { heading: `# ${issue.id} ${clip(oneLine(issue.title), 200)}`, text, weight: 8, source: show(issue.id) },
    ...part(
      'Checks that must pass',
      checksOf(project, entity).map((check) => `- ${indented(describeCheck(check))}`),
      8,
      show(issue.id),
    ),
    ...part(
      'Answers to its feedback',
      answered.map(feedbackLine),
      6,
      `sudocode feedback list --issue ${issue.id} --status all`,
    ),
    ...part(
      'Notes that are not merged yet',
      notesInFlight(view, entity).map(({ text, where }) => `- On ${where}: ${indented(text)}`),
      6,
      show(issue.id),
    ),
    ...part(
      'Issues that it filed elsewhere',
      issuesInFlight(view)
        .filter((filed) => filed.issue.parent === issue.id || filed.issue.links.some(({ to }) => to === issue.id))
        .map((filed) => `- ${filed.id} ${clip(oneLine(filed.issue.title), 200)} (on ${filed.where})`),
      2,
      show('<id>'),
    ),
    ...specs.flatMap((spec) =>
      part(`${spec.id} has been reworded`, rewordings(project, view, entity, spec), 8, show(spec.id)),
    ),
    ...specs.flatMap((spec) => part(`What it cites of ${spec.id}`, citations(view, entity, spec), 8, show(spec.id))),
    ...specs.map((spec) => document('Spec', spec, 4)),
    ...part(
      'Parts of its spec',
      specs.flatMap(({ id }) => view.children(id)).map((each) => `- ${named(each)}`),
      1,
      show('<id>'),
    ),
    ...part(
      'Open feedback',
      [issue, ...specs]
        .flatMap(({ id }) => feedbackIn(view, { target: id }))
        .filter(({ id }) => !answered.some((item) => item.id === id))
        .map(feedbackLine),
      3,
      'sudocode feedback list',
    ),
    ...part(
      'What its blockers concluded',
      blockers.filter((each) => each.kind === 'issue' && each.status === 'closed').map(conclusion),
      3,
      show('<id>'),
    ),
    ...above.map((each) => document(`Parent ${each.kind}`, each, 1)),
    ...part('Prior work', prior, 1, `sudocode similar ${(specs[0] ?? issue).id}`),
  ];
}

/** What an agent needs to do an issue, as markdown of at most `maxChars` characters. */
export function context(project: Project, typed: string, maxChars = CONTEXT_CHARS) {
  if (maxChars < LEAST_CHARS)
    throw usageError(`A context needs at least ${LEAST_CHARS} characters.`, 'Give a larger budget, or none.');
  return readWithFlight(
    project,
    (view) => {
      const issue = resolveId(view, typed, 'issue');
      // One is kept back for the newline that ends the output.
      const { text, truncated } = withinBudget(partsOf(project, view, issue), maxChars - 1);
      return { id: issue.id, markdown: text, truncated };
    },
    hasDigests('spec'),
  );
}
