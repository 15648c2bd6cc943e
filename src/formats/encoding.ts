import { isAscii, isUtf8, transcode } from 'node:buffer';
import { SudocodeError } from '../model/errors.js';

interface Encoding {
  name: 'utf8' | 'utf16le' | 'utf16be' | 'cp1252';
  bom: boolean;
}

export const UTF8: Encoding = { name: 'utf8', bom: false };

// Bytes 0x80 to 0x9f. Some Node 20 and 22 releases decode them as Latin-1, so TextDecoder is no help.
const CP1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function detectEncoding(bytes: Buffer): Encoding {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return { name: 'utf16le', bom: true };
  if (a === 0xfe && b === 0xff) return { name: 'utf16be', bom: true };
  if (a && b === 0 && c && d === 0) return { name: 'utf16le', bom: false };
  if (a === 0 && b && c === 0 && d) return { name: 'utf16be', bom: false };
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: 'utf8', bom: true };
  return isUtf8(bytes) ? UTF8 : { name: 'cp1252', bom: false };
}

export function decode(bytes: Buffer, { name, bom }: Encoding = detectEncoding(bytes)): string {
  let text: string;
  if (name === 'cp1252') text = bytes.toString('latin1').replace(/[\x80-\x9f]/g, (c) => CP1252[c.charCodeAt(0) - 128]!);
  else if (name === 'utf16be')
    text = Buffer.from(bytes.subarray(0, bytes.length & ~1))
      .swap16()
      .toString('utf16le');
  else text = bytes.toString(name);
  return bom ? text.slice(1) : text;
}

// What Western text lacks: long runs of accented letters, bytes that its code page has no use for, and pieces of UTF-8.
const NOT_WESTERN =
  /[\x80-\x84\x86-\x90\x95\x98-\x9f\xa1-\xaa\xac-\xba\xbc-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]|\xe2\x80/;

/** For valid UTF-8. Twice as fast as `toString` is on Node 20. */
const fromUtf8 = (bytes: Buffer) =>
  isAscii(bytes) ? bytes.toString('latin1') : transcode(bytes, 'utf8', 'utf16le').toString('utf16le');

/** For text that is about to be believed. Another code page would read as nonsense, and then be stored as that. */
export function decodeOrRefuse(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  if (encoding === UTF8) return fromUtf8(bytes);
  const isUtf8WithDamage = encoding.name === 'utf8' && encoding.bom && !isUtf8(bytes);
  const raw = encoding.name === 'cp1252' || isUtf8WithDamage ? bytes.toString('latin1') : '';
  if (!isUtf8WithDamage && !NOT_WESTERN.test(raw)) return decode(bytes, encoding);
  const line = raw.split('\n').findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  const message = 'The text is not UTF-8, UTF-16 or Windows-1252 throughout.';
  throw new SudocodeError('unreadable', message, 'Save it as UTF-8.', line);
}

/** Falls back to UTF-8 for text that the encoding cannot hold. */
export function encode(text: string, encoding: Encoding): Buffer {
  const whole = encoding.bom ? `\ufeff${text}` : text;
  if (encoding.name === 'utf16be') return Buffer.from(whole, 'utf16le').swap16();
  if (encoding.name !== 'cp1252') return Buffer.from(whole, encoding.name);
  const narrow = whole.replace(/[\u0100-\uffff]/g, (c) => String.fromCharCode(128 + CP1252.indexOf(c)));
  const bytes = Buffer.from(narrow, 'latin1');
  return decode(bytes) === whole && !NOT_WESTERN.test(narrow) ? bytes : Buffer.from(whole);
}

export const lineEnding = (text: string) => /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
export const jsonIndent = (text: string) => /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
export const splitLines = (text: string) => text.split(/\r\n|\r|\n/);
