import { idIn } from '../formats/fields.js';
import { memoize } from '../model/collections.js';
import { changedFields, type Entity } from '../model/entity.js';
import { codeOf } from '../model/errors.js';
import { sameJson } from '../model/json.js';
import type { Kind } from '../model/kinds.js';
import { decide, type Decision, type Winner } from './decide.js';
import type { Draft, Ref } from './draft.js';
import { indexEntity, locateFeedback, setLocation, unindexEntity } from './index-entity.js';
import { observe, touchedBy, type Sides } from './observe.js';
import type { Repository } from './repository.js';
import { surroundingsOf } from './surroundings.js';

export type Action = 'create' | 'update' | 'delete';

/** What brings one entity into step. */
export interface Step extends Ref {
  path: string | null;
  markdown: Action | null;
  jsonl: Action | null;
  /** The fields that the writes change. */
  fields: string[];
  /** It waits for a write, for `sync`, or for a damaged file to be fixed. */
  deferred: boolean;
  note: Decision['note'] | null;
}

export interface Planned {
  step: Step;
  sides: Sides;
  decision: Decision;
  /** The change was made in the markdown, by hand. */
  edited: boolean;
}

export interface ReconcileOptions {
  /** Whether to write what came from git too; a read does not. */
  writes: (sides: Sides) => boolean;
  winner?: ((sides: Sides) => Winner | undefined) | undefined;
  force?: boolean | undefined;
}

const actionFor = (exists: boolean, entity: Entity | null): Action =>
  !entity ? 'delete' : exists ? 'update' : 'create';

export function plan(
  draft: Draft,
  repo: Repository | null,
  paths: string[],
  hasCache: boolean,
  now: string,
  options: ReconcileOptions,
): Planned[] {
  const touched = touchedBy(draft, paths, options.force ?? false);
  const problems = draft.view.problems();
  const all = touched.map((ref) => observe(draft, ref, problems));
  const surroundings = memoize((kind: Kind) => surroundingsOf(kind, draft, repo, all));

  return all.map((sides) => {
    const { kind, id, file } = sides;
    const around = surroundings(kind);
    const decision = decide(sides, around, hasCache, options.winner?.(sides));
    const { markdown, line } = decision;
    const handWritten = sides.markdown && (!sides.markdown.hasId || (!sides.markdown.whole && !line && !sides.base));
    const adopting = Boolean(handWritten && decision.entity && (!sides.markdown!.hasId || !around.jsonlMissing()));
    const writes = decision.urgent || options.writes(sides) || (adopting && around.isUncommitted(file!.path));
    if (adopting && writes) decision.entity = { ...decision.entity!, created_at: decision.entity!.created_at ?? now };

    const { entity } = decision;
    const staleMarkdown = sides.markdownHeld && !file ? false : adopting || !sameJson(markdown, entity);
    const untidy = sides.lines.length > 1 || (line !== null && idIn(line.record) !== id);
    const staleLine = untidy || !sameJson(line?.entity ?? null, entity);
    const blocked =
      (sides.markdownHeld && staleMarkdown) || (sides.lineHeld && sameJson(sides.before ?? entity, entity));
    const fields = [staleMarkdown && markdown, staleLine && line?.entity].flatMap((old) =>
      old && entity ? changedFields(old, entity) : [],
    );
    const step: Step = {
      kind,
      id,
      path: file?.path ?? sides.knownPath,
      markdown: staleMarkdown ? actionFor(Boolean(file), entity) : null,
      jsonl: staleLine ? actionFor(Boolean(line), entity) : null,
      fields: [...new Set(fields)],
      deferred: (staleMarkdown || staleLine) && (blocked || !writes),
      note: decision.note ?? null,
    };
    return { step, sides, decision, edited: decision.urgent && staleLine && decision.note !== 'restored' };
  });
}

const leavePending = ({ sql }: Draft, { kind, id }: Ref, { base }: Decision) =>
  sql.run('REPLACE INTO pending VALUES (?, ?, ?)', kind, id, JSON.stringify(base));

/** With `filesToo` off, only the cache learns the outcome. */
export function apply(draft: Draft, planned: Planned[], now: string, filesToo: boolean): void {
  const { sql } = draft;
  for (const { step, sides, decision, edited } of planned) {
    const { entity, line } = decision;
    const changed = edited && (line !== null || sides.base !== null);
    const known = () => draft.view.find(step.id, step.kind)?.updated_at;
    if (entity)
      indexEntity(sql, entity, changed ? now : (line?.updatedAt ?? known() ?? entity.closed_at ?? entity.created_at));
    else unindexEntity(sql, step);
    const brokenPath = sides.markdownHeld
      ? (draft.files.filesOf(step.kind, step.id)[0]?.path ?? sides.knownPath)
      : null;
    const path = sides.file?.path ?? brokenPath;
    if (entity && path) setLocation(sql, entity, path, sides.markdown?.offset ?? 0);

    const unsettled =
      step.deferred || (sides.markdownHeld && !sides.file) || (!filesToo && Boolean(step.markdown ?? step.jsonl));
    if (unsettled) leavePending(draft, step, decision);
    else if (sides.pending) sql.run('DELETE FROM pending WHERE kind = ? AND id = ?', step.kind, step.id);
  }
  locateFeedback(sql);
  // After all are indexed, because a line names the kinds and uuids of other entities.
  for (const { step, sides, decision } of planned) {
    if (step.deferred || !filesToo) continue;
    const { entity, line } = decision;
    const wish = line?.record.file_path;
    try {
      if (step.markdown)
        draft.writeMarkdown(entity, sides.file, { keepCopy: true, wish: typeof wish === 'string' ? wish : undefined });
    } catch (error) {
      if (codeOf(error) !== 'too_large') throw error;
      // A line that is too large for a file stays a line, and stops nothing else.
      step.deferred = true;
      leavePending(draft, step, decision);
      continue;
    }
    const lineHadNews = !entity || sides.lines.length > 1 || !sameJson(line?.entity, sides.base);
    if (step.jsonl) draft.writeLine(step, entity, lineHadNews);
  }
}
