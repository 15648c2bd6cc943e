import { literal, tryGit } from './run.js';

interface StatusChange {
  /** The file, or its id where only the JSONL is committed. */
  key: string;
  from: string | undefined;
  to: string;
}

/** What commits since a time did to the statuses of issues, newest first. */
export function statusChanges(root: string, prefix: string, since: string, inJsonl: boolean): StatusChange[] {
  const { stdout } = tryGit(root, [
    ...[
      'log',
      '--no-show-signature',
      '--no-merges',
      '--no-color',
      '--no-ext-diff',
      '--no-textconv',
      '--no-prefix',
      '--no-relative',
    ],
    ...['-p', '-U0', '-M', '--format=%x00', `--since=${since}`, ...(inJsonl ? [] : ['-G^status:'])],
    ...['--', literal(`${prefix}/issues${inJsonl ? '.jsonl' : ''}`)],
  ]);
  // Unescaped, these can only be keys, and an issue's own come first.
  const [pattern, changes] = [inJsonl ? /"status": ?"(\w+)"/ : /^.status:\W*(\w+)/, [] as StatusChange[]];
  for (const commit of stdout.toString().split('\0').slice(1)) {
    const [before, after] = [new Map<string, string>(), new Map<string, string>()];
    let file = '';
    for (const line of commit.split('\n')) {
      if (line.startsWith('+++ ')) file = line.slice(5 + prefix.length).trimEnd();
      const [status, key] = [pattern.exec(line)?.[1], inJsonl ? /"id": ?"([^"]+)"/.exec(line)?.[1] : file];
      if (status && key) (line[0] === '-' ? before : after).set(key, status);
    }
    for (const [key, to] of after) if (before.get(key) !== to) changes.push({ key, from: before.get(key), to });
  }
  return changes;
}
