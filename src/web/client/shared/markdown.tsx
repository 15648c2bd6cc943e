import MarkdownIt, { type Token } from 'markdown-it';
import { h, type ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import { anyMention } from '../../../model/mentions.js';
import { BOX, boxState } from '../../../model/scan-markdown.js';
import { Dot, label, type Named } from './parts.js';
import { pathOf } from './router.js';

// Tokens become elements and text nodes. No string is ever parsed as HTML, so there is nothing to sanitise.
const parser = new MarkdownIt({ linkify: true });
parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });

const SAFE_LINK = /^(https?:\/\/|mailto:)/i;
const STARTS_WITH_BOX = new RegExp(`^${BOX.source} ?`, 'u');

interface Scene {
  mentioned: Map<string, Named>;
  /** The line of the text that is being rendered, counted from 1. */
  line: number;
}

function withMentions(text: string, { mentioned }: Scene): ComponentChildren[] {
  let at = 0;
  const parts = [...text.matchAll(anyMention())].flatMap((match) => {
    const entity = mentioned.get(match[2]!);
    if (!entity) return [];
    const before = text.slice(at, match.index);
    at = match.index + match[0].length;
    return [
      before,
      <a class="mention" href={pathOf(entity)} title={`${entity.id} ${entity.title}`}>
        <Dot state={entity.status} />
        {match[3] || entity.title}
      </a>,
    ];
  });
  return [...parts, text.slice(at)];
}

const outward = (href: string, children: ComponentChildren) =>
  SAFE_LINK.test(href) ? (
    <a href={href} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  ) : (
    <span title={href}>{children}</span>
  );

function leaf(token: Token, scene: Scene, startsItem: boolean): ComponentChildren {
  const { type, content } = token;
  const here = { 'data-line': scene.line };
  if (type === 'softbreak' || type === 'hardbreak') return (scene.line++, type === 'softbreak' ? '\n' : <br />);
  if (type === 'text') return content && <span {...here}>{withMentions(content, scene)}</span>;
  if (type === 'code_inline') return <code {...here}>{content}</code>;
  // Loading it would tell its host who reads this.
  if (type === 'image') return outward(String(token.attrGet('src')), `[image: ${content}]`);
  if (type === 'hr') return <hr />;
  if (type === 'inline') {
    const [first] = token.children!;
    const [matched, mark = ''] = (startsItem && first?.type === 'text' && STARTS_WITH_BOX.exec(first.content)) || [];
    if (matched) first!.content = first!.content.slice(matched.length);
    const box = matched && <span class="box" role="img" aria-label={label(boxState(mark))} {...here} />;
    return [box, ...tree(token.children!, scene)];
  }
  const first = scene.line + Number(type === 'fence');
  return (
    <pre>
      <code>
        {content
          .replace(/\n$/, '')
          .split('\n')
          .map((text, i) => (
            <span data-line={text.trim() ? first + i : undefined}>{`${text}\n`}</span>
          ))}
      </code>
    </pre>
  );
}

function branch(token: Token, children: ComponentChildren[]): ComponentChildren {
  if (token.hidden) return children;
  if (token.tag === 'a') return outward(String(token.attrGet('href')), children);
  const align = /text-align:(\w+)/.exec(String(token.attrGet('style')))?.[1];
  const line = token.map && /^(p|h\d|li|tr)$/.test(token.tag) ? token.map[0] + 1 : undefined;
  const start = token.attrGet('start');
  const element = h(
    token.tag,
    { 'data-line': line, class: align && `to-${align}`, ...(start !== null && { start }) },
    children,
  );
  return token.tag === 'table' ? <div class="scrolls">{element}</div> : element;
}

function tree(tokens: Token[], scene: Scene): ComponentChildren[] {
  const open: { token?: Token; children: ComponentChildren[] }[] = [{ children: [] }];
  tokens.forEach((token, index) => {
    if (token.map) scene.line = token.map[0] + 1;
    if (token.nesting === 1) return void open.push({ token, children: [] });
    const closed = token.nesting === -1 ? open.pop()! : null;
    const startsItem = tokens[index - 2]?.type === 'list_item_open';
    open.at(-1)!.children.push(closed ? branch(closed.token!, closed.children) : leaf(token, scene, startsItem));
  });
  return open[0]!.children;
}

/** Every piece carries `data-line`, the line of the text that it came from. */
export function Markdown({ text, mentioned }: { text: string; mentioned: Named[] }) {
  return useMemo(() => {
    const scene = { mentioned: new Map(mentioned.map((entity) => [entity.id, entity])), line: 1 };
    return <div class="prose">{tree(parser.parse(text, {}), scene)}</div>;
  }, [text, JSON.stringify(mentioned)]);
}
