// The shape of a label, such as `FR-2`, `AUTH-01`, `FR-R001` or `SYS-3.2`: a family, and a number in it.

const FAMILY = String.raw`\p{Lu}[\p{Lu}\d]{0,15}(?:[-_][\p{Lu}\d]{1,16}){0,4}?(?<=\p{Lu}|\d(?=[-_]))|\p{Lu}\p{Ll}{1,3}(?=-)`;
const NUMBER = String.raw`\d{1,5}(?:\.\d{1,4}){0,5}[a-z]?`;

/** Chinese, Japanese and Korean put no space beside a label, so only letters that have a case continue a word. */
export const IN_WORD = String.raw`[\p{Lu}\p{Ll}\p{N}]`;

/** For a pattern with the `u` flag. It captures nothing. */
export const LABEL = String.raw`(?:${FAMILY})[-_]?${NUMBER}(?!${IN_WORD}|[-_][\p{Lu}\d]|\.\d)`;

/** The families that mean a requirement in any document. */
export const USUAL_FAMILY = /^(N?FR|AC|US|REQ|SC|BR|UC)(-|$)/;

export interface Label {
  /** In upper case. It is '' for a plain number, such as Kiro's `1.3`. */
  family: string;
  /** Without leading zeros. */
  number: string;
}

const PARTS = /^(?:(\p{L}[\p{L}\d_-]*?)[-_ ]?)?(\d+(?:\.\d+)*[a-z]?)$/iu;

/** Null for a name, such as a heading. */
export function readLabel(label: string): Label | null {
  const [, family = '', number] = (label.length < 100 && PARTS.exec(label)) || [];
  if (!number) return null;
  return {
    family: family.toUpperCase().replaceAll('_', '-'),
    number: number.toUpperCase().replace(/(?<!\d)0+(?=\d)/g, ''),
  };
}

// A key is the same for every spelling of a label or a name, and is free of spaces.
export const keyOfLabel = ({ family, number }: Label) => (family ? `${family}-${number}` : number);
export const keyOfName = (name: string) =>
  (name.toLowerCase().match(/[\p{L}\p{N}.+]+/gu) ?? ['_']).join('_').slice(0, 60);

/** A second requirement under one label has a key such as `FR-2+2`. This is the key that both are cited by. */
export const citedKeyOf = (key: string) => key.replace(/\+\d+$/, '');

/** Whether what a person typed, a label or a name, is that of the requirement with this key. */
export function isNamedBy(typed: string, key: string): boolean {
  const label = readLabel(typed);
  return [keyOfName(typed), label && keyOfLabel(label)].includes(citedKeyOf(key));
}

/** A key, and those of the labels that it is under: `AC-1` and `AC-1.2` for `AC-1.2`. */
export const keysAbove = (key: string) =>
  citedKeyOf(key)
    .split('.')
    .map((_, i, parts) => parts.slice(0, i + 1).join('.'));

/** Orders numbers such as `1.2` and `1.10`. A number is level with those under it. */
export function compareNumbers(a: string, b: string): number {
  const [first, second] = [a, b].map((number) => number.split('.').map((part) => parseInt(part)));
  const at = first!.findIndex((part, i) => i < second!.length && part !== second![i]);
  return at < 0 ? 0 : first![at]! - second![at]!;
}

/** Word processors put these where a plain space or hyphen was typed. Each character keeps its place. */
export const withPlainSigns = (text: string) =>
  text.replace(/[\u00a0\u2007\u2009\u202f]/g, ' ').replace(/[\u2010\u2011]/g, '-');
