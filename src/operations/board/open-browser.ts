import { openInBrowser } from '../../agents/browser.js';
import type { Project } from '../project/project.js';

export const browse = ({ env, warn }: Project, url: string) =>
  openInBrowser(url, env, () => warn({ message: 'No browser could be started.', hint: `Open ${url} yourself.` }));
