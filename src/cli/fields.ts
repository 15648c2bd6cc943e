import { usageError } from '../model/errors.js';
import { isObject, own, type Json, type JsonObject } from '../model/json.js';
import { oneLine, quoted } from '../model/wording.js';
import { commaList, type OptionSpec } from './command.js';

// `--fields`, for the commands that list.

export const FIELDS_OPTION: OptionSpec = ['--fields <names>', 'print only these fields, such as id,title', commaList];

/** What any spec or issue may have. Users' own keys count as well, where some item has them. */
export const ENTITY_FIELDS =
  `id kind uuid title content status priority type assignee parent_id tags relationships feedback archived
  archived_at created_at updated_at started_at closed_at close_reason closed_as defer_until files checks file_path elsewhere`.split(
    /\s+/,
  );

/** The records with just the chosen fields, in that order. One that a record lacks is null. */
export function withFields(records: object[], chosen: string[] | undefined, usual: string[]): object[] {
  if (!chosen) return records;
  const known = new Set([...usual, ...records.flatMap(Object.keys)]);
  const unknown = chosen.find((name) => !known.has(name));
  if (unknown !== undefined || !chosen.length)
    throw usageError(`${quoted(unknown ?? '')} is not a field.`, `Use ${[...known].join(', ')}.`);
  return records.map((record) =>
    Object.fromEntries(chosen.map((name) => [name, own(record as JsonObject, name) ?? null])),
  );
}

const cellOf = (value: Json): string =>
  Array.isArray(value)
    ? value.map(cellOf).join(',')
    : isObject(value)
      ? JSON.stringify(value)
      : oneLine(String(value ?? ''));

/** Without `--json`, chosen fields are a line for each record, with tabs between them. */
export const fieldLines = (records: object[]) =>
  records.map((record) =>
    Object.values(record as JsonObject)
      .map(cellOf)
      .join('\t'),
  );
