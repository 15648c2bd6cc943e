import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { plural } from '../../../model/wording.js';
import type { WorkState } from '../../../operations/runs/background-runs.js';
import type { MergedWorktree } from '../../../operations/worktrees/merge-worktree.js';
import { entityApi, request, useData } from '../shared/api.js';
import { Banner, tell, useAction } from '../shared/notices.js';
import { Section, Select, State } from '../shared/parts.js';

const LINE_KINDS: Record<string, string> = { '+': 'added', '-': 'removed', '@': 'hunk' };

function Diff({ patch }: { patch: string }) {
  return (
    <>
      {patch
        .split(/^diff --git /m)
        .slice(1)
        .map((file) => {
          const lines = file.trimEnd().split('\n');
          const path = lines[0]!.replace(/^.* "?b\//, '');
          const start = lines.findIndex((line) => line.startsWith('@@'));
          return (
            <details key={path} class="diff" open={!path.includes('.sudocode/')}>
              <summary>{path}</summary>
              <pre>
                {lines.slice(Math.max(1, start)).map((line) => (
                  <span class={LINE_KINDS[line[0]!]}>{`${line}\n`}</span>
                ))}
              </pre>
            </details>
          );
        })}
    </>
  );
}

// eslint-disable-next-line no-control-regex -- agents colour their output
const ESCAPES = /\x1b\[[\d;?]*[A-Za-z]/g;

function RunLog({ id, open }: { id: string; open: boolean }) {
  const log = useData<{ log: string | null }>(entityApi(id, '/log'), ['log', 'change']).data?.log;
  const [box, following] = [useRef<HTMLPreElement>(null), useRef(true)];
  useLayoutEffect(() => void (following.current && box.current?.scrollTo(0, box.current.scrollHeight)), [log, open]);
  return log ? (
    <details class="diff" open={open}>
      <summary>Run log</summary>
      <pre
        ref={box}
        class="log"
        onScroll={({ currentTarget: each }) =>
          (following.current = each.scrollHeight - each.scrollTop - each.clientHeight < 20)
        }
      >
        {log.replace(ESCAPES, '').trim()}
      </pre>
    </details>
  ) : null;
}

export function WorkPanel({ id, isClosed }: { id: string; isClosed: boolean }) {
  const { data, error } = useData<WorkState>(entityApi(id, '/work'));
  const [chosen, setChosen] = useState('');
  const [busy, act] = useAction();
  if (!data) return <Banner problem={error?.code !== 'offline' && error} />;
  const { agents, worktree, stoppable } = data;
  const agent = chosen || agents[0];
  const running = stoppable || worktree?.running;
  const post = (action: string, body?: object) => request<MergedWorktree>('POST', entityApi(id, `/${action}`), body);
  const merge = () =>
    post('merge').then(({ branch, commit }) => tell(`Merged into ${branch} as ${commit.slice(0, 7)}.`));
  if (isClosed && !worktree) return <RunLog id={id} open={false} />;
  return (
    <Section title="Worktree">
      <div class="line wrap spread">
        {worktree ? (
          <span class="line wrap">
            <State state={running ? 'running' : worktree.status} />
            <code>{worktree.branch}</code>
            {plural(worktree.files, 'file')} <span class="plus">+{worktree.added}</span>{' '}
            <span class="minus">−{worktree.removed}</span>
          </span>
        ) : (
          <span class="faint">
            {agent ? (
              'An agent works on a branch of its own, and you review the result here.'
            ) : (
              <>
                To dispatch an agent from here, add one: <code>sudocode config set agents.claude {'{}'}</code>
              </>
            )}
          </span>
        )}
        <span class="actions">
          {stoppable && (
            <button disabled={busy} onClick={() => act(() => post('stop'))}>
              Stop
            </button>
          )}
          {!running && agents.length > 1 && (
            <Select name="Agent" value={agent!} choices={agents} onChange={setChosen} />
          )}
          {!running && worktree && (
            <button
              class="quiet"
              disabled={busy}
              onClick={() => confirm(`Discard the work on ${worktree.branch} for good?`) && act(() => post('discard'))}
            >
              Discard
            </button>
          )}
          {!running && agent && (
            <button
              class={worktree ? '' : 'primary'}
              disabled={busy}
              onClick={() => act(() => post('dispatch', { agent }))}
            >
              {worktree?.status === 'needs_review' ? 'Send back' : `Dispatch${agents.length === 1 ? ` ${agent}` : ''}`}
            </button>
          )}
          {!running && worktree && (
            <button class="primary" disabled={busy} onClick={() => act(merge)}>
              Merge worktree
            </button>
          )}
        </span>
      </div>
      {worktree && <Diff patch={worktree.diff} />}
      <RunLog id={id} open />
    </Section>
  );
}
