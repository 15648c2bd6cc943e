import { Sandbox } from './sandbox.js';

export const SPEC =
  '## Requirements\n\n- FR-1: The server listens on a port.\n- FR-2: Tokens last an hour.\n- FR-3: Errors are logged.';

/** A workspace with an approved spec and two issues that implement it, committed. */
export async function planned(...flags) {
  const box = await Sandbox.init(...flags);
  const spec = await box.spec('Server', '-d', SPEC, '--status', 'approved');
  const ids = [
    await box.issue('Listen', '--implements', spec, '-d', 'Covers FR-1.'),
    await box.issue('Expire', '--implements', spec, '-d', 'Covers FR-2.'),
  ];
  return { box: box.commit(), spec, ids };
}

/** A bare copy of the repository, and clones of it that have the merge driver. */
export async function teamOf(box, size) {
  const remote = new Sandbox();
  remote.git('clone -q --bare', box.dir, '.');
  const clones = Array.from({ length: size }, () => remote.clone());
  for (const clone of clones) await clone.ok('init-merge-driver');
  return { remote, clones };
}

export const publish = (box) => box.commit().git('push -q -u origin HEAD');

export const ask = async (box, spec, issue, content = 'Which port?') =>
  (await box.json('feedback add', spec, issue, '--text', 'a port', '--type', 'request', '-c', content)).id;

/** The open feedback as sorted lines, such as "Which port? > 8080". */
export const threads = async (box, ...flags) =>
  (await box.json('feedback list --limit 0', ...flags))
    .map(({ content, replies }) => [content, ...replies.map((reply) => reply.content).sort()].join(' > '))
    .sort();

/** A team whose claims go through its remote. */
export async function sharing(size) {
  const { box, spec, ids } = await planned();
  await box.ok('config set claims.remote origin');
  return { spec, ids, ...(await teamOf(box.commit(), size)) };
}

/** A lead's clone, and a host that merges with plain git. */
export async function hosted(box) {
  const { remote, clones } = await teamOf(box.commit(), 1);
  const [lead] = clones;
  const host = remote.clone();
  const HOW = {
    merge: (branch) => host.git('merge -q --no-ff --no-edit', branch),
    squash: (branch) => host.git('merge -q --squash', branch) + host.git('commit -qm Squashed'),
    rebase: (branch) =>
      ['checkout -q --detach ' + branch, 'rebase -q main', 'checkout -qB main'].map((step) => host.git(step)),
  };
  /** Merges an issue's branch there, and deletes it. */
  function land(id, how = 'squash') {
    host.git('pull -q --prune');
    HOW[how](`origin/sudocode/${id}`);
    host.git('push -q origin main', `:sudocode/${id}`);
  }
  return { remote, lead, host, land };
}
