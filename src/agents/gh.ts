import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, SudocodeError, unlessFailing } from '../model/errors.js';
import { hostOfTarget } from './gh-target.js';
import { runProcess } from './process.js';

const [PAGE, MOST_RECENT, TRIES, MOST_WAIT_SECONDS] = [100, 500, 4, 90];

const NEXT_PAGE = /^link:.*<\w+:\/\/[^/>]+\/(?:api\/v3\/)?([^>]+)>; rel="next"/im;

/** Whether GitHub turned down this one request, and would take others. */
export const isRefusal = (error: unknown) => ['not_found', 'refused'].includes(codeOf(error));

export function nullIfRefused(error: unknown): null {
  if (isRefusal(error)) return null;
  throw error;
}

export interface GitHubIssue {
  id: number;
  number: number;
  title: string;
  body: string | null;
  state: string;
  state_reason?: string | null;
  labels: { name: string }[];
  assignee?: { login: string } | null;
  comments: number;
  created_at: string;
  closed_at: string | null;
  pull_request?: object;
  repository_url: string;
}

/** One repository's REST API, through the user's own `gh`, which holds the token. Text travels as JSON on stdin. */
export class GitHub {
  /** As `owner/name`. */
  name = '{owner}/{repo}';
  /** It outlasts a change of name. */
  id = 0;
  defaultBranch = '';
  private host: string | undefined;

  private constructor(
    private readonly cwd: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  static async open({ root, env }: { root: string; env: NodeJS.ProcessEnv }): Promise<GitHub> {
    const github = new GitHub(root, {
      ...env,
      GH_PROMPT_DISABLED: '1',
      GH_NO_UPDATE_NOTIFIER: '1',
      NO_COLOR: '1',
      GH_FORCE_TTY: '',
      CLICOLOR_FORCE: '',
    });
    github.host = hostOfTarget(root, env);
    const { id, full_name, default_branch } = await github.send<{
      id: number;
      full_name: string;
      default_branch: string;
    }>('GET', '');
    return Object.assign(github, { id, name: full_name, defaultBranch: default_branch });
  }

  async send<T>(method: string, path: string, body?: object): Promise<T> {
    return (await this.call<T>(method, `repos/${this.name}${path}`, body)).answer;
  }

  /** `next` is the endpoint of the following page. */
  private async call<T>(
    method: string,
    endpoint: string,
    body?: object,
  ): Promise<{ answer: T; next: string | undefined }> {
    const command = [
      'gh',
      'api',
      '--include',
      '--method',
      method,
      endpoint,
      ...(body ? ['--input', '-'] : []),
      ...(this.host ? ['--hostname', this.host] : []),
    ];
    for (let tries = 1; ; tries++) {
      const lines: string[] = [];
      const onLine = (line: string) => void lines.push(line);
      const { failure, tail } = await runProcess(command, {
        cwd: this.cwd,
        env: this.env,
        seconds: 120,
        input: JSON.stringify(body) ?? '',
        onLine,
      });
      const [head, text] = [
        lines.slice(0, lines.indexOf('')).join('\n'),
        lines.slice(lines.indexOf('') + 1).join('\n'),
      ];
      if (!failure) return { answer: JSON.parse(text || 'null') as T, next: NEXT_PAGE.exec(head)?.[1] };
      const header = (name: string) => Number(new RegExp(`^${name}: (\\d+)`, 'im').exec(head)?.[1] ?? NaN);
      const status = Number(/^HTTP\S* (\d+)/.exec(head)?.[1]);
      const untilReset = header('x-ratelimit-remaining') === 0 ? header('x-ratelimit-reset') - Date.now() / 1000 : NaN;
      const wait =
        status === 403 || status === 429
          ? [header('retry-after'), untilReset, status === 429 || /rate limit/i.test(text) ? 60 : NaN].find(
              Number.isFinite,
            )
          : undefined;
      if (wait !== undefined && wait <= MOST_WAIT_SECONDS && tries < TRIES) {
        await sleep(Math.max(wait, 0) * 1000);
        continue;
      }
      const details = unlessFailing(() =>
        (JSON.parse(text) as { errors: { message?: string; field?: string }[] }).errors.map(
          (each) => each.message ?? each.field,
        ),
      );
      const hint =
        wait !== undefined
          ? `GitHub's rate limit ends in ${Math.ceil(wait / 60)} min. Repeat the command then; it goes on where it stopped.`
          : status
            ? 'What was done so far is kept, and the command is safe to repeat.'
            : 'It needs the GitHub CLI, after `gh auth login`, in a clone of a GitHub repository.';
      throw new SudocodeError(
        status === 404 ? 'not_found' : status === 410 || status === 422 ? 'refused' : 'github',
        `${method} ${endpoint}: ${tail || `gh ${failure}`} ${details?.join('; ') ?? ''}`.trim(),
        hint,
      );
    }
  }

  /** Follows the Link header, since GitHub refuses page numbers in a long list. */
  async all<T>(path: string, isEnough: (items: T[]) => boolean = () => false): Promise<T[]> {
    const items: T[] = [];
    let endpoint: string | undefined = `repos/${this.name}${path}${path.includes('?') ? '&' : '?'}per_page=${PAGE}`;
    while (endpoint && !isEnough(items)) {
      const page: { answer: T[]; next: string | undefined } = await this.call('GET', endpoint);
      items.push(...page.answer);
      endpoint = page.next;
    }
    return items;
  }

  /** Oldest first, so that a new issue does not shift the pages. */
  issues = async () =>
    (await this.all<GitHubIssue>('/issues?state=all&direction=asc')).filter((each) => !each.pull_request);

  /** The newest issues, back to a time or for a few pages. */
  recentIssues = (since: string) =>
    this.all<GitHubIssue>(
      '/issues?state=all&direction=desc',
      (items) => items.length >= MOST_RECENT || (items.at(-1)?.created_at ?? since) < since,
    );

  /** Null for an issue that was deleted, or moved to another repository. */
  async issue(number: number): Promise<GitHubIssue | null> {
    const issue = await this.send<GitHubIssue>('GET', `/issues/${number}`).catch(nullIfRefused);
    return issue?.repository_url.endsWith(`/repos/${this.name}`) ? issue : null;
  }

  branch = (name: string) =>
    this.send<{ protected: boolean }>('GET', `/branches/${encodeURIComponent(name)}`).catch(nullIfRefused);
}
