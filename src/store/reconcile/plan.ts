import { idIn, withUnstatedFrom } from '../../formats/fields.js';
import type { LineReading } from '../../formats/jsonl.js';
import { editedFields, travelsAlone } from '../../formats/seal.js';
import { changedFields, type Entity, type Ref } from '../../model/entity.js';
import { sameJson } from '../../model/json.js';
import { decide, oneLineOf, type Answer, type Evidence } from './decide.js';
import type { Surroundings } from './surroundings.js';
import type { Observed } from './observe.js';

type Action = 'create' | 'update' | 'delete';
export type Winner = 'markdown' | 'jsonl';

/** What brings one entity into step. */
export interface Step extends Ref {
  path: string | null;
  markdown: Action | null;
  jsonl: Action | null;
  /** The fields that the writes change. */
  fields: string[];
  /** It waits for a write, for `sync`, or for a damaged file to be fixed. */
  deferred: boolean;
  note: Answer['note'] | null;
}

export interface Planned {
  step: Step;
  observed: Observed;
  entity: Entity | null;
  line: LineReading | null;
  /** Whether the file and the line are to be written, where they are out of step. */
  writesFile: boolean;
  writesLine: boolean;
  /** A sparse checkout leaves its file out. */
  isSparse: boolean;
  /** Nothing shows whether its missing file was deleted. */
  isUndecided: boolean;
  /** The change was typed into the markdown, and did not come from git. */
  byHand: () => boolean;
  /** Whether a later reconcile will need its whole base, and not only to know that its file was seen. */
  needsBase: () => boolean;
}

export interface ReconcileOptions {
  /** Whether to write what came from git too; a read does not. */
  writesAll: (observed: Observed) => boolean;
  /** The side that the user has chosen for an entity, if any. */
  winner: (observed: Observed) => Winner | undefined;
  rereadsAll: boolean;
  /** If not, only the cache learns the outcome. */
  writesFiles: boolean;
}

const actionFor = (exists: boolean, entity: Entity | null): Action =>
  !entity ? 'delete' : exists ? 'update' : 'create';

/** A side that cannot be read has no say, and the user may name a winner. All else is for `decide`. */
function answerFor(observed: Observed, line: LineReading | null, evidence: Evidence, winner?: Winner): Answer {
  const { file, fileIsDamaged, lineIsDamaged, lastAnswer } = observed;
  if (!file && fileIsDamaged) return { entity: line?.entity ?? lastAnswer };
  if (lineIsDamaged || (file && winner === 'markdown')) return { entity: file && withUnstatedFrom(file, line?.entity) };
  if (line && winner === 'jsonl') return { entity: withUnstatedFrom(line, file?.entity) };
  return decide(observed, evidence);
}

/** A read never dirties a clean checkout, nor one that git is in the middle of changing. */
function whatAReadWrites(observed: Observed, checkout: Surroundings, evidence: Evidence) {
  const gitIsAtWork = checkout.gitIsAtWork();
  const { file, lines, fileChanged } = observed;
  if (checkout.markdownIsIgnored()) {
    const base = evidence.base()?.entity;
    const isEdited = !base || !sameJson(file && withUnstatedFrom(file, base), base);
    return { file: true, line: !gitIsAtWork && (isEdited || checkout.jsonlIsUncommitted()) };
  }
  if (gitIsAtWork) return { file: false, line: false };
  // A stash leaves a new file behind and takes its line. Writing that back would stop the stash from popping.
  const isEdited = fileChanged && !(file?.whole && !lines.length) && checkout.fileIsUncommitted(observed);
  const both = isEdited || (file?.hasId !== false && checkout.jsonlIsUncommitted());
  return { file: both, line: both };
}

/** Says what an entity is now, and what to write. */
export function plan(
  observed: Observed,
  checkout: Surroundings,
  evidence: Evidence,
  now: string,
  options: ReconcileOptions,
): Planned {
  const { kind, id, file, fileRow, lines, lastAnswer } = observed;
  const line = oneLineOf(lines, evidence);
  const sparsePath = line && !file ? checkout.sparsePath(id) : undefined;
  const answer: Answer = sparsePath
    ? { entity: line!.entity }
    : answerFor(observed, line, evidence, options.winner(observed));
  let { entity } = answer;

  const isNewNote =
    file && entity && (!file.hasId || (!file.whole && !line && !evidence.base() && !evidence.jsonlIsGone()));
  const fileSays = file && withUnstatedFrom(file, entity);
  const staleFile =
    !sparsePath && (file || !observed.fileIsDamaged) && (Boolean(isNewNote) || !sameJson(fileSays, entity));
  // A line that agrees with its file under an outdated seal would undo a later return to the sealed value.
  // So would one that came without its file, so it is sealed anew when the file takes it in.
  const isSealUntrue = line?.seal && (editedFields(line, line.seal).length || (staleFile && travelsAlone(line)));
  const staleSeal = () => file && isSealUntrue && !checkout.markdownIsIgnored();
  const untidy = lines.length > 1 || (line !== null && idIn(line.record) !== id);
  const isUndecided = Boolean(answer.isUndecided);
  const staleLine = !isUndecided && (untidy || !sameJson(line?.entity ?? null, entity) || Boolean(staleSeal()));

  const isBlocked =
    (observed.fileIsDamaged && staleFile) || (observed.lineIsDamaged && sameJson(lastAnswer ?? entity, entity));
  const writes =
    isBlocked || !(staleFile || staleLine)
      ? { file: false, line: false }
      : options.writesAll(observed)
        ? { file: true, line: true }
        : whatAReadWrites(observed, checkout, evidence);
  if (isNewNote && writes.file) entity = { ...entity!, created_at: entity!.created_at ?? now };

  const outdated = [staleFile && fileSays, staleLine && line?.entity];
  const step: Step = {
    kind,
    id,
    path: fileRow?.path ?? sparsePath ?? observed.lastPath,
    markdown: staleFile ? actionFor(Boolean(file), entity) : null,
    jsonl: staleLine ? actionFor(Boolean(line), entity) : null,
    fields: [...new Set(outdated.flatMap((old) => (old && entity ? changedFields(old, entity) : [])))],
    deferred: Boolean(staleFile && !writes.file) || (staleLine && !writes.line),
    note:
      answer.note === 'restored' && (!lastAnswer || (!line && checkout.jsonlIsIgnored()))
        ? null
        : (answer.note ?? null),
  };
  return {
    step,
    observed,
    entity,
    line,
    writesFile: Boolean(staleFile) && writes.file,
    writesLine: staleLine && writes.line,
    isSparse: Boolean(sparsePath),
    isUndecided,
    byHand: () => staleLine && observed.fileChanged && checkout.fileIsUncommitted(observed),
    needsBase: () => !checkout.hasGit || checkout.markdownIsIgnored(),
  };
}
