import { sectionsOf } from './sections.js';

/** The parts of a spec that a task cites: as `Requirements: 1.1, 2`, as `FR-003`, or by a story's tag such as `US1`. */
export function citedIn(spec: string, task: string, tags: string[]): string[] {
  const numbers = /Requirements?:[\s*_]*([\d., ]+)/i.exec(task)?.[1]!.match(/\d+(\.\d+)?/g) ?? [];
  const codes = task.match(/\b(FR|NFR|SC)-\d+\b/g) ?? [];
  const stories = tags.flatMap((tag) => /^US-?(\d+)$/.exec(tag)?.[1] ?? []);
  if (!numbers.length && !codes.length && !stories.length) return [];
  const lines = spec.split('\n');
  const sections = sectionsOf(lines);
  const under = (name: string) => {
    const section = sections.find(({ heading }) => new RegExp(`^\\W*${name}\\b`, 'i').test(heading));
    return section ? lines.slice(section.line, section.end) : [];
  };
  const labelled = (label: string, text: string | undefined) => (text?.trim() ? `**${label}** ${text.trim()}` : []);
  return [
    ...[...new Set(numbers)].flatMap((number) => {
      const [major, minor] = number.split('.');
      const text = under(`Requirement ${major}`).join('\n');
      const item = minor && new RegExp(`^${minor}\\. (.*(?:\\n[ \\t]+\\S.*)*)`, 'm').exec(text)?.[1];
      return labelled(`Requirement ${number}:`, minor ? item : text);
    }),
    ...[...new Set(codes)].flatMap((code) => lines.find((line) => new RegExp(`^\\W*${code}\\b`).test(line)) ?? []),
    ...stories.flatMap((number) => labelled(`User story ${number}:`, under(`User Story ${number}`).join('\n'))),
  ];
}
