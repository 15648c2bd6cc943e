import * as vscode from 'vscode';
import { LanguageClient, type Range } from 'vscode-languageclient/node';
import { findProgram } from './find-program';

interface Threads {
  uri: string;
  threads: { id: string; range: Range; applies: boolean; comments: { author: string; text: string }[] }[];
}

const FILES = { scheme: 'file', pattern: '**/.sudocode/{specs,issues}/**/*.md' };

function showThreads(client: LanguageClient): vscode.Disposable[] {
  const controller = vscode.comments.createCommentController('sudocode', 'sudocode');
  controller.commentingRangeProvider = {
    provideCommentingRanges: (document) =>
      vscode.languages.match(FILES, document) ? [new vscode.Range(0, 0, document.lineCount - 1, 0)] : [],
  };
  const ids = new Map<vscode.CommentThread, string>();

  // Threads are updated in place, so that a reply being typed stays.
  const updates = client.onNotification('sudocode/threads', ({ uri, threads }: Threads) => {
    const file = vscode.Uri.parse(uri);
    const old = new Map([...ids].filter(([{ uri }]) => uri.fsPath === file.fsPath).map(([each, id]) => [id, each]));
    for (const { id, range, applies, comments } of threads) {
      const place = client.protocol2CodeConverter.asRange(range);
      const thread = old.get(id) ?? controller.createCommentThread(file, place, []);
      old.delete(id);
      ids.set(thread, id);
      thread.range = place;
      thread.contextValue = applies ? 'applies' : 'plain';
      thread.comments = comments.map(({ author, text }) => ({
        author: { name: author },
        body: text,
        mode: vscode.CommentMode.Preview,
      }));
    }
    for (const thread of old.values()) if (ids.delete(thread)) thread.dispose();
  });

  const buttons = ['send', 'apply', 'resolve', 'dismiss'].map((name) =>
    vscode.commands.registerCommand(`sudocode.thread.${name}`, async ({ thread, text }: vscode.CommentReply) => {
      const id = ids.get(thread);
      const command = `sudocode.${name !== 'send' ? name : id ? 'reply' : 'comment'}`;
      const argument = { uri: thread.uri.toString(), id, line: thread.range?.start.line, text };
      // The server sends a new comment back as a thread of its own.
      if ((await vscode.commands.executeCommand(command, argument)) && !id) thread.dispose();
    }),
  );
  return [controller, updates, ...buttons];
}

export async function activate({ subscriptions }: vscode.ExtensionContext): Promise<void> {
  if (!vscode.workspace.isTrusted) return;
  const setting = vscode.workspace.getConfiguration('sudocode').inspect<string>('path')?.globalValue;
  const program = findProgram(setting, process.env.PATH);
  if (!program)
    return void vscode.window.showWarningMessage('sudocode was not found. Put it on the PATH, or set sudocode.path.');
  // Windows starts a .cmd file only through its shell.
  const shell = program.endsWith('.cmd');
  const client = new LanguageClient(
    'sudocode',
    { command: shell ? `"${program}"` : program, args: ['lsp'], options: { shell } },
    { documentSelector: [FILES], initializationOptions: { threads: true } },
  );
  subscriptions.push(client, ...showThreads(client));
  await client.start();
}
