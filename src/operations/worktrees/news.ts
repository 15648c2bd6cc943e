import { groupBy } from '../../model/collections.js';
import { sha1 } from '../../model/ids.js';
import { pairRequirements } from '../../planning/requirements/pairing.js';
import { requirementsOf } from '../../planning/requirements/read.js';
import { requirementWords } from '../../planning/requirements/words.js';
import type { Summary } from '../../store/cache/rows.js';
import type { View } from '../../store/cache/view.js';
import { attemptsIn, shownIn, type Shown, type ShownRequirement } from '../../store/local/attempts.js';
import { IssueBrief } from '../planning/issue-brief.js';
import type { Project } from '../project/project.js';
import { threadOf, type FeedbackRecord } from '../threads/records.js';

// What has been said, and reworded, since an agent was last given its issue.

export interface Reworded {
  spec: string;
  key: string;
  label: string;
  /** Each wording that the work may have been written to, and today's, which is null if it is gone. */
  earlier: string[];
  now: string | null;
}

export interface News {
  answers: FeedbackRecord[];
  remarks: FeedbackRecord[];
  reworded: Reworded[];
  /** Its title or its body has been edited. */
  isIssueEdited: boolean;
}

/** Everything in a thread, each with who said it. That it was closed is a message too. */
function messagesIn(item: FeedbackRecord) {
  const closer = item.replies.find(({ created_at }) => created_at === item.updated_at)?.agent ?? null;
  const closing = item.dismissed ? [{ agent: closer, content: String(item.resolved) }] : [];
  return [item, ...threadOf(item), ...closing].map(({ agent, content }, i) => ({
    agent,
    key: sha1(JSON.stringify([item.id, i && agent, content])).slice(0, 12),
  }));
}

/** The requirements that an issue is to meet: those that it cites or, if it cites none of a spec, all of them. */
function requirementsFor(view: View, brief: IssueBrief): ShownRequirement[] {
  return brief.specs.flatMap((spec) => {
    const cited = brief.cited(spec);
    const items = cited.length ? cited : requirementsOf(view.entity(spec)!).items;
    return items.map(({ key, label, print, text }) => ({ spec: spec.id, key, label, print, text }));
  });
}

const hashOfIssue = ({ entity }: IssueBrief) => sha1(`${entity.title}\n${entity.content}`).slice(0, 12);

/** What a prompt that is made now holds. */
export const shownNow = (view: View, brief: IssueBrief): Shown => ({
  requirements: requirementsFor(view, brief),
  messages: Object.values(brief.feedback())
    .flat()
    .flatMap(messagesIn)
    .map(({ key }) => key),
  issue: hashOfIssue(brief),
});

/** The requirements whose earlier wordings are not today's. Those that were removed have no words now. */
function rewordedSinceShown(view: View, shown: ShownRequirement[]): Reworded[] {
  return [...groupBy(shown, ({ spec }) => spec)].flatMap(([spec, all]) => {
    const { items } = requirementsOf(view.entity({ kind: 'spec', id: spec }) ?? { content: '' });
    // Several prompts may each have had a wording of one requirement. Each round pairs at most one of them.
    const rounds = groupBy(
      [...groupBy(all, ({ key }) => key).values()].flatMap((versions) =>
        versions.map((each, round) => ({ ...each, words: requirementWords(each.text), round })),
      ),
      ({ round }) => round,
    );
    const outdated = [...rounds.values()].flatMap((round) => {
      const pairs = pairRequirements(round, items);
      return round.map((old) => ({ old, now: pairs.get(old) })).filter(({ old, now }) => now?.print !== old.print);
    });
    return [...groupBy(outdated, ({ old, now }) => now ?? old.key).values()].map((versions) => {
      const { old, now } = versions[0]!;
      const { key, label } = now ?? old;
      return {
        spec,
        key: now ? key : '',
        label,
        earlier: [...new Set(versions.map(({ old }) => old.text))],
        now: now?.text ?? null,
      };
    });
  });
}

/** `agents` are the names under which the attempts spoke, since their own words are no news to them. */
export function newsFor(view: View, brief: IssueBrief, shown: Shown | null, agents: string[]): News {
  const seen = new Set(shown?.messages);
  const isNew = (item: FeedbackRecord) =>
    messagesIn(item).some(({ agent, key }) => !seen.has(key) && !agents.includes(agent ?? ''));
  const { answers, remarks, onSpecs } = brief.feedback();
  return {
    answers: answers.filter(isNew),
    remarks: [...remarks, ...(shown ? onSpecs.filter(({ from_id }) => !from_id) : [])].filter(isNew),
    reworded: rewordedSinceShown(view, shown?.requirements ?? []),
    isIssueEdited: shown !== null && shown.issue !== hashOfIssue(brief),
  };
}

/** What a prompt shows, less the news in it. That counts as seen only once an agent has lived to act on it. */
export function withoutNews(shown: Shown, { answers, remarks }: News, before: Shown | null): Shown {
  const earlier = new Set(before?.messages);
  const fresh = new Set([...answers, ...remarks].flatMap(messagesIn).map(({ key }) => key));
  const messages = shown.messages.filter((key) => earlier.has(key) || !fresh.has(key));
  return { ...shown, messages, issue: before?.issue ?? shown.issue };
}

export const hasNews = ({ answers, remarks, reworded, isIssueEdited }: News) =>
  answers.length + remarks.length + reworded.length > 0 || isIssueEdited;

/** The news for the worktree whose workspace folder is `dir`. `view` is that of the checkout that runs it. */
export const newsIn = (project: Project, view: View, issue: Summary, dir: string) =>
  newsFor(
    view,
    new IssueBrief(project, view, issue),
    shownIn(dir),
    attemptsIn(dir).map(({ agent }) => agent),
  );
