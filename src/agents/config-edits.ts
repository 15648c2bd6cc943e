import { lineEnding } from '../formats/encoding.js';
import { SudocodeError } from '../model/errors.js';
import { sha1 } from '../model/ids.js';
import type { JsonObject } from '../model/json.js';

/** From a file's text to its new text, null being no file; or the reason to keep it as it is. */
export type Edit = (text: string | null, remove: boolean) => string | null | { kept: string };

export const OWN_SERVER = { kept: 'it has a sudocode server of your own' };
const EDITED = { kept: 'you have edited it' };
export const unusable = (message: string) => new SudocodeError('bad_config', message, 'Fix it. Nothing was changed.');

/** Stored with our text, it shows whether the user has since made that their own. */
const sealOf = (text: string) => sha1(text.replaceAll('\r\n', '\n').trim()).slice(0, 8);

/** Lines between two comments, at the end of a file that is otherwise the user's. */
export const markedBlock =
  (body: string, [open, close]: [string, string]): Edit =>
  (before, remove) => {
    const text = before ?? '';
    const eol = lineEnding(text);
    const [begin, end] = [`${open}sudocode: begin${close}`, `${open}sudocode: end`];
    const block = [begin, body.trim(), `${end} (${sealOf(body)})${close}`].join('\n').replaceAll('\n', eol);
    const [from, to] = [text.indexOf(begin), text.indexOf(end)];
    if (from < 0 && to < 0) return remove ? before : `${text && text + eol}${block}${eol}`;
    if (from < 0 || to < from) throw unusable('it has only one of the comments "sudocode: begin" and "sudocode: end".');
    const last = `${end} (${sealOf(text.slice(from + begin.length, to))})${close}`;
    if (!text.startsWith(last, to)) return EDITED;
    const [head, tail] = [text.slice(0, from), text.slice(to + last.length)];
    if (!remove) return head + block + tail;
    const rest = tail.replace(/^\r?\n/, '');
    return (rest && !/\n\r?\n$/.test(head) ? head : head.replace(/\r?\n$/, '')) + rest || null;
  };

export function tomlServer({ command, args }: JsonObject): Edit {
  const table = `[mcp_servers.sudocode]\ncommand = ${JSON.stringify(command)}\nargs = ${JSON.stringify(args)}`;
  const edit = markedBlock(table, ['# ', '']);
  return (before, remove) => {
    const others = edit(before, true);
    if (typeof others === 'object' && others) return others;
    // A key below our block belongs to our table.
    const below = before
      ?.split('# sudocode: end')[1]
      ?.split('\n')
      .slice(1)
      .find((line) => /^\s*[^\s#]/.test(line));
    if (below && !below.trim().startsWith('[')) return EDITED;
    if (/^\s*\[?\s*(mcp_servers\s*\.\s*)?["']?sudocode["']?\s*[\].=]/m.test(others ?? '')) return OWN_SERVER;
    if (remove) return others;
    // TOML cannot add to a table that is written inline.
    if (/^\s*mcp_servers\s*=/m.test(others ?? '')) return { kept: 'its mcp_servers is inline; add sudocode by hand' };
    return edit(before, false);
  };
}

/** A file that is all ours. It ends with a comment that says so. */
export const ownFile =
  (content: string, [open, close]: [string, string] = ['<!-- ', ' -->']): Edit =>
  (before, remove) => {
    const mark = `\n${open}From sudocode setup`;
    const sealed = (text: string) => `${text}${mark} (${sealOf(text)}). Once edited, it is left alone.${close}\n`;
    const text = before?.replaceAll('\r\n', '\n');
    if (text !== undefined && text !== sealed(text.slice(0, text.lastIndexOf(mark)))) return EDITED;
    return remove ? null : text === sealed(content) ? before : sealed(content);
  };
