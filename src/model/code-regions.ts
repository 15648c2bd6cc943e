/** For each line, whether it belongs to a fenced code block, the fences included. */
export function fencedLines(lines: string[]): boolean[] {
  let open: string | null = null;
  return lines.map((line) => {
    const match = /^[ \t>]*(?:(?:[-*+]|\d+[.)]) +)?(`{3,}|~{3,})/.exec(line);
    const fence = match?.[1];
    if (!fence) return open !== null;
    const rest = line.slice(match[0].length);
    if (open === null) {
      if (fence[0] === '`' && rest.includes('`')) return false;
      open = fence;
    } else if (fence.startsWith(open) && !rest.trim()) {
      open = null;
    }
    return true;
  });
}

/** The line with its code spans blanked, and every other character in its place. */
function withoutCodeSpans(line: string): string {
  if (!line.includes('`')) return line;
  const runs = [...line.matchAll(/`+/g)].map((run) => ({ at: run.index, length: run[0].length, closer: -1 }));
  const nextOfLength = new Map<number, number>();
  for (let i = runs.length - 1; i >= 0; i--) {
    const run = runs[i]!;
    run.closer = nextOfLength.get(run.length) ?? -1;
    nextOfLength.set(run.length, i);
  }
  let result = '';
  for (let i = 0; i < runs.length; i++) {
    const { at, length, closer } = runs[i]!;
    if (closer < 0) continue;
    result += line.slice(result.length, at) + ' '.repeat(runs[closer]!.at + length - at);
    i = closer;
  }
  return result + line.slice(result.length);
}

/** The body's lines with all code blanked, and those without `needle` blanked too. */
export function proseLines(body: string, needle = ''): string[] {
  const lines = body.split('\n');
  const fenced = fencedLines(lines);
  return lines.map((line, i) => (fenced[i] || !line.includes(needle) ? '' : withoutCodeSpans(line)));
}

export function headingOf(line: string): { level: number; text: string } | null {
  const level = /^ {0,3}(#{1,6})[ \t]/.exec(line);
  if (!level) return null;
  const text = line.slice(level[0].length).trim();
  return { level: level[1]!.length, text: text.replace(/ #{1,9}$/, '') };
}
