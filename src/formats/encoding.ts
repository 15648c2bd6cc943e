import { isUtf8 } from 'node:buffer';

export interface Encoding {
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

/** Falls back to UTF-8 for text that the encoding cannot hold. */
export function encode(text: string, encoding: Encoding): Buffer {
  const whole = encoding.bom ? `\ufeff${text}` : text;
  if (encoding.name === 'utf16be') return Buffer.from(whole, 'utf16le').swap16();
  if (encoding.name !== 'cp1252') return Buffer.from(whole, encoding.name);
  const narrow = whole.replace(/[\u0100-\uffff]/g, (c) => String.fromCharCode(128 + CP1252.indexOf(c)));
  const bytes = Buffer.from(narrow, 'latin1');
  return decode(bytes) === whole ? bytes : Buffer.from(whole);
}

export const lineEnding = (text: string) => /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
export const splitLines = (text: string) => text.split(/\r\n|\r|\n/);
