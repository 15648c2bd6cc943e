import { GitHub, nullIfRefused } from '../../agents/gh.js';
import { branchOf } from '../../git/commits.js';
import { sha1 } from '../../model/ids.js';
import { compareText } from '../../model/json.js';
import { notesOf } from '../../store/local/worktree-notes.js';
import type { Project } from '../project/project.js';
import { openPullOf } from './pull-request.js';

/** Something that was said on a pull request. All of it is text from outside. */
export interface ReviewComment {
  /** It changes when the comment is edited. */
  key: string;
  author: string;
  /** How GitHub relates the author to the repository, such as `member` or `none`. */
  role: string;
  body: string;
  /** What it replies to. */
  after: string | null;
  /** Null for a review's summary, and for the conversation. */
  place: {
    path: string;
    /** Null when it is about the whole file. */
    line: number | null;
    start_line: number | null;
    /** The code has changed there since, so the line is as it was then. */
    isOutdated: boolean;
    isRemoved: boolean;
    text: string | null;
  } | null;
}

/** The three kinds of comment, as far as we read them. */
interface Said {
  id: number;
  body: string | null;
  user?: { login: string; type?: string } | null;
  author_association?: string;
  created_at?: string;
  submitted_at?: string;
  state?: string;
  in_reply_to_id?: number;
  path?: string;
  subject_type?: string;
  side?: string;
  line?: number | null;
  start_line?: number | null;
  original_line?: number | null;
  original_start_line?: number | null;
  diff_hunk?: string;
}

/** GitHub leaves `line` empty once a later push has changed that part of the diff. */
function placeOf(said: Said): ReviewComment['place'] {
  const { path, line, start_line, original_line, original_start_line, diff_hunk } = said;
  if (!path) return null;
  const isOnFile = said.subject_type === 'file';
  const isOutdated = !isOnFile && !line;
  return {
    path,
    line: isOnFile ? null : (line ?? original_line ?? null),
    start_line: (isOutdated ? original_start_line : start_line) ?? null,
    isOutdated,
    isRemoved: said.side === 'LEFT',
    // The hunk ends with the line that the comment is on.
    text: (!isOnFile && diff_hunk?.split('\n').slice(1).at(-1)?.slice(1).trim()) || null,
  };
}

function commentsOf(kind: string, all: Said[]) {
  const bodies = new Map(all.map(({ id, body }) => [id, body]));
  return all.flatMap((said) => {
    const body = said.body?.trim();
    if (!body) return [];
    return {
      key: sha1(`${kind} ${said.id} ${body}`).slice(0, 12),
      author: said.user?.login ?? 'ghost',
      role: (said.author_association ?? 'none').toLowerCase(),
      body,
      after: bodies.get(said.in_reply_to_id ?? NaN) ?? null,
      place: placeOf(said),
      at: said.submitted_at ?? said.created_at ?? '',
    };
  });
}

/** What has been said on the pull request of a worktree, and no finished attempt has seen. Oldest first. */
export async function unseenReviewComments(project: Project, there: Project): Promise<ReviewComment[]> {
  const { pull, seen_comments = [] } = notesOf(there.dir);
  const github = await GitHub.open(project);
  const head = branchOf(there.root);
  // A person may have opened it, or have closed ours and opened another.
  const number = (head && (await openPullOf(github, there, head))?.number) || pull;
  if (!number) return [];
  const ifAny = async (path: string) => (await github.all<Said>(path).catch(nullIfRefused)) ?? [];
  const onCode = await github.all<Said>(`/pulls/${number}/comments`);
  const reviews = (await ifAny(`/pulls/${number}/reviews`)).filter(({ state }) => state !== 'PENDING');
  // What bots write there is reports, such as of coverage.
  const conversation = (await ifAny(`/issues/${number}/comments`)).filter(({ user }) => user?.type !== 'Bot');
  return [...commentsOf('code', onCode), ...commentsOf('review', reviews), ...commentsOf('talk', conversation)]
    .filter(({ key }) => !seen_comments.includes(key))
    .sort((a, b) => compareText(a.at, b.at));
}
