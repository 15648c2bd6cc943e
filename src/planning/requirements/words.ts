import { wordsOf } from '../fingerprint.js';

// The words of a requirement: all that it says, and nothing that a formatter would change.

const CODE_SPAN = /(?<![`\\])(`{1,2})(?!`)([^]{1,2000}?)(?<!`)\1(?!`)/g;

/** In code these signs are no markup. Each is stood in for by a character that splits into words as it does. */
const STAND_INS: Record<string, string> = { '<': '\ue000', '*': '\ue001', '\\': '\ue002', '|': '\ue003', _: '\u1401' };
const SIGNS = Object.fromEntries(Object.entries(STAND_INS).map(([sign, standIn]) => [standIn, sign]));

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: ' ', apos: "'" };

export function requirementWords(markdown: string): string {
  const text = markdown
    .replace(CODE_SPAN, (_, __, code: string) =>
      code.replaceAll('\\|', '|').replace(/[<*\\|_]/g, (sign) => STAND_INS[sign]!),
    )
    .replace(/<([a-z]{2,12}:[^\s<>]{1,2000}|[^\s<>@]{1,100}@[^\s<>]{1,100})>/g, '$1')
    .replace(/\[([^\s[\]]{1,2000})\]\((?:mailto:)?\1\)/g, '$1')
    .replace(/<br ?\/?>|\\$/gim, ' ')
    .replace(/<\/?(?:u|b|i|em|strong)>|<a (?:id|name)=[^<>]{1,200}>(?:<\/a>)?|[\u00ad\u200b\u2060\ufeff]/gi, '')
    .replace(/&(amp|lt|gt|quot|nbsp|apos);/g, (_, name: string) => ENTITIES[name]!);
  return wordsOf(text).replace(/[\ue000-\ue003\u1401]/g, (standIn) => SIGNS[standIn]!);
}
