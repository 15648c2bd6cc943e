import { FIELDS, blankEntity, fieldValue, type Entity } from '../model/entity.js';
import { sha1 } from '../model/ids.js';
import { canonical, own, sameJson, type Json, type JsonObject } from '../model/json.js';

/** A short hash of each field of a JSONL line as we wrote it. A field that was unset has none. */
export type Seal = Map<string, string>;

export const SEAL_KEY = 'sudocode_seal';

const BLANK = { issue: blankEntity('issue', '', ''), spec: blankEntity('spec', '', '') };

function fieldHash(entity: Entity, name: string): string | undefined {
  const value = fieldValue(entity, name);
  if (name === 'id' || sameJson(value, fieldValue(BLANK[entity.kind], name))) return undefined;
  return sha1(typeof value === 'string' ? `"${value}` : canonical(value)).slice(0, 8);
}

export function sealOf(entity: Entity): Seal {
  const seal: Seal = new Map();
  for (const name of [...FIELDS, ...Object.keys(entity.extra).sort()]) setHash(seal, name, fieldHash(entity, name));
  return seal;
}

export const setHash = (seal: Seal, name: string, hash: string | undefined) =>
  void (hash ? seal.set(name, hash) : seal.delete(name));

export const matchesSeal = (seal: Seal, entity: Entity, name: string) => seal.get(name) === fieldHash(entity, name);

/** The fields that a line states, and not as its seal has them: a script or another tool has been at those. */
export function editedFields(line: { entity: Entity; stated: Set<string> }, seal: Seal): string[] {
  const { entity, stated } = line;
  return [...stated]
    .map((name) => (name === 'relationships' && own(entity.extra, name) === undefined ? 'links' : name))
    .filter((name) => !matchesSeal(seal, entity, name));
}

// One text and not an object, so that release 1.0, which copies it into the frontmatter, adds a single line there.
const escaped = (name: string) => name.replace(/[% :]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
const unescaped = (name: string) => name.replace(/%(25|20|3a)/g, decodeURIComponent);

const sealText = (seal: Seal) =>
  [...seal].map(([name, hash]) => `${name === ALONE ? name : escaped(name)}:${hash}`).join(' ');

/** Marks the seal of a line that was written where git ignores the markdown. No field's name is written like this. */
const ALONE = '%alone';

/** Whether the line's file may not have come with it. Its seal then says nothing about the file. */
export const travelsAlone = ({ seal }: { seal: Seal | null }) => seal?.has(ALONE) ?? false;
export const markedAlone = (seal: Seal): Seal => new Map([...seal, [ALONE, '1']]);

// The last pair may be a checksum of all the line before it. No field's name is written like its name.
const SUM_NAME = '%';
const ending = (head: string | Buffer) => ` ${SUM_NAME}:${sha1(head).slice(0, 8)}"}`;
const ENDING_LENGTH = 13;

/** A line for the workspace's own JSONL: the record, and last its seal. A merge may have `given` one that shows an edit. */
export function sealedLine(record: JsonObject, entity: Entity, given?: Seal): string {
  const { [SEAL_KEY]: _, ...fields } = record;
  const matching = sealOf(entity);
  const text = sealText(given ?? matching);
  const line = JSON.stringify({ ...fields, [SEAL_KEY]: text });
  if (given && text !== sealText(given.has(ALONE) ? markedAlone(matching) : matching)) return line;
  const head = line.slice(0, -2);
  return head + ending(head);
}

/** True only if no field of the line differs from its seal. It takes one hash to tell, where `editedFields` takes a dozen. */
export function isAsSealed(line: Buffer): boolean {
  const end = line.length - ENDING_LENGTH;
  return line[end + 1] === SUM_NAME.charCodeAt(0) && line.toString('latin1', end) === ending(line.subarray(0, end));
}

/** Null for anything but a seal. */
export function readSeal(value: Json | undefined): Seal | null {
  const pairs = typeof value === 'string' ? value.split(' ').map((pair) => pair.split(':')) : [];
  if (!pairs.length || pairs.some((pair) => pair.length !== 2)) return null;
  return new Map(pairs.filter(([name]) => name !== SUM_NAME).map(([name, hash]) => [unescaped(name!), hash!]));
}
