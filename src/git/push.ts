import { gitAsync } from './run.js';
import { gitSetting, urlOfRemote } from './settings.js';

const PUSH_SECONDS = 600;

/** Pushes a branch where `git push` would, and never by force. Returns that remote's URL. */
export async function pushBranch(root: string, branch: string): Promise<string> {
  const remote = gitSetting(root, `branch.${branch}.pushRemote`) || gitSetting(root, 'remote.pushDefault') || 'origin';
  const ref = `refs/heads/${branch}`;
  await gitAsync(root, ['push', '-q', '--no-follow-tags', '--', remote, `${ref}:${ref}`], { seconds: PUSH_SECONDS });
  return urlOfRemote(root, remote, 'push');
}
