import { GitHub, isRefusal, type GitHubIssue } from '../../agents/gh.js';
import type { Entity } from '../../model/entity.js';
import { SudocodeError, explain } from '../../model/errors.js';
import type { JsonObject } from '../../model/json.js';
import { resolveId } from '../lookup/resolve-id.js';
import { byAge, workOf } from '../lookup/family.js';
import type { Project } from '../project/project.js';
import { refuseOverLimits } from './limits.js';
import {
  linked,
  markOf,
  marked,
  numberOf,
  ours,
  taking,
  theirs,
  type Shared,
  type SyncOptions,
  type SyncResult,
  type Synced,
} from './link.js';

const NEW_FIELDS = ['title', 'body', 'labels'];

function requestFor(entity: Entity, { title, body, state, labels }: Shared, changed: string[]) {
  const all: Record<string, object> = {
    title: { title },
    body: { body: marked(body, entity) },
    labels: { labels },
    state: state === 'open' ? { state } : { state: 'closed', state_reason: state },
  };
  return Object.assign({}, ...changed.map((field) => all[field])) as object;
}

/** Each entity's issue on GitHub: the one that it is linked to, or else a recent one with its mark, which a push left unlinked. */
async function twinsOf(github: GitHub, entities: Entity[]): Promise<Map<string, GitHubIssue>> {
  const twins = new Map<string, GitHubIssue>();
  const unique = [...new Map(entities.map((entity) => [entity.id, entity])).values()];
  for (const entity of unique) {
    const twin = numberOf(github, entity) && (await github.issue(numberOf(github, entity)!));
    if (twin) twins.set(entity.id, twin);
  }
  const unlinked = unique.filter(({ id }) => !twins.has(id));
  const [earliest] = unlinked.map(({ created_at }) => created_at ?? '').sort();
  const recent = earliest === undefined ? [] : await github.recentIssues(earliest);
  for (const { id, uuid } of unlinked) {
    const twin = recent.findLast((each) => !each.pull_request && markOf(each) === uuid);
    if (twin) twins.set(id, twin);
  }
  return twins;
}

interface Push extends SyncOptions {
  project: Project;
  github: GitHub;
  twins: Map<string, GitHubIssue>;
}

/** Sends one issue's fields, and notes in `result` how far it got. */
async function pushFields({ project, github, twins, dryRun, force = false }: Push, original: Entity, result: Synced) {
  let [entity, twin] = [original, twins.get(original.id)];
  const { id } = entity;
  const store = (number: number, link: JsonObject) =>
    project.store.write((transaction) =>
      transaction.put(linked(transaction.view.entity({ kind: 'issue', id })!, github, number, link)),
    );
  if (!twin && entity.extra.github)
    throw new SudocodeError(
      'not_found',
      `${id} is linked to an issue that ${github.name} does not have. Delete its \`github:\` key to push it as a new one.`,
    );
  if (!twin) refuseOverLimits(entity, ours(entity), NEW_FIELDS);

  const isNew = !twin;
  if (!twin && !dryRun) {
    twin = await github.send<GitHubIssue>('POST', '/issues', requestFor(entity, ours(entity), NEW_FIELDS));
    twins.set(id, twin);
  }
  Object.assign(result, { created: isNew, number: twin?.number ?? null });
  if (!twin) return;
  // A new issue there is open, and says what we sent. Its labels may have been dropped.
  if (!numberOf(github, entity)) {
    const sent = { ...ours(entity), state: 'open', labels: [] };
    const { link } = taking(entity, sent, sent, false);
    entity = linked(entity, github, twin.number, link);
    if (!dryRun) await store(twin.number, link);
  }
  const { result: wanted, changed, clashes, link } = taking(entity, theirs(twin, entity), ours(entity), force);
  refuseOverLimits(entity, wanted, changed);
  if (!dryRun) {
    const patch = (body: object) => github.send<GitHubIssue>('PATCH', `/issues/${twin.number}`, body);
    // GitHub takes a reason only with a change of state.
    if (changed.includes('state') && wanted.state !== 'open' && twin.state !== 'open') await patch({ state: 'open' });
    const now = theirs(changed.length ? await patch(requestFor(entity, wanted, changed)) : twin, entity);
    // It silently drops the labels of someone who may not set them, and those are not agreed.
    const dropped = wanted.labels.filter(
      (label) => !now.labels.some((each) => each.toLowerCase() === label.toLowerCase()),
    );
    await store(twin.number, { ...link, labels: link.labels.filter((label) => !dropped.includes(label)) });
  }
  Object.assign(result, { changed: isNew ? [] : changed, clashes });
}

/** One refusal must not stop all the rest, every time. */
const noteRefusal = (result: Synced) => (error: unknown) => {
  if (!isRefusal(error)) throw error;
  result.refused = [...(result.refused ?? []), explain(error).message];
};

/** Creates or updates issues on GitHub. Each link is stored as soon as it exists, so a failure loses nothing. */
export async function pushIssues(project: Project, typed: string[], options: SyncOptions): Promise<SyncResult> {
  const work = await project.store.read((view) => {
    const named = typed
      .map((id) => resolveId(view, id))
      .flatMap((each) => (each.kind === 'spec' ? workOf(view, each.id).sort(byAge) : each));
    const others = (ids: (string | null)[]) =>
      view.findAll(ids.flatMap((id) => id ?? [])).map((each) => view.entity(each)!);
    return others(named.map(({ id }) => id)).map((entity) => {
      const result: Synced = {
        id: entity.id,
        title: entity.title,
        number: null,
        created: false,
        changed: [],
        clashes: [],
      };
      return { entity, result, parents: others([entity.parent]), blockers: others(view.blockersOf(entity.id)) };
    });
  });
  const github = await GitHub.open(project);
  const twins = await twinsOf(
    github,
    work.flatMap(({ entity, parents, blockers }) => [entity, ...parents, ...blockers]),
  );
  for (const { entity, result } of work) {
    await pushFields({ ...options, project, github, twins }, entity, result).catch(noteRefusal(result));
    options.onEach?.(result);
  }

  for (const { entity, result, parents, blockers } of work) {
    const twin = twins.get(entity.id);
    const add = async (what: string, path: string, key: string, id: number) => {
      if ((await github.all<GitHubIssue>(path)).some((each) => each.id === id)) return;
      if (!options.dryRun)
        await github.send('POST', path, { [key]: id, ...(what === 'parent' && { replace_parent: true }) });
      result.changed = [...new Set([...result.changed, what])];
    };
    if (!twin) continue;
    for (const parent of parents.flatMap(({ id }) => twins.get(id) ?? []))
      await add('parent', `/issues/${parent.number}/sub_issues`, 'sub_issue_id', twin.id).catch(noteRefusal(result));
    for (const blocker of blockers.flatMap(({ id }) => twins.get(id) ?? []))
      await add('blockers', `/issues/${twin.number}/dependencies/blocked_by`, 'issue_id', blocker.id).catch(
        noteRefusal(result),
      );
  }
  return { repository: github.name, issues: work.map(({ result }) => result) };
}
