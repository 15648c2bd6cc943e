import { useLayoutEffect, useRef } from 'preact/hooks';
import { entityApi, useData } from '../shared/api.js';

// eslint-disable-next-line no-control-regex -- agents colour their output
const withoutEscapes = (text: string) => text.replace(/\x1b\[[\d;?]*[A-Za-z]/g, '').trim();

/** Output whose last lines matter most. It follows them, unless the reader has scrolled up. */
export function Log({ text }: { text: string }) {
  const box = useRef<HTMLPreElement>(null);
  const following = useRef(true);
  useLayoutEffect(() => {
    if (following.current) box.current!.scrollTo(0, box.current!.scrollHeight);
  });
  return (
    <pre
      ref={box}
      class="log"
      onScroll={({ currentTarget: each }) =>
        (following.current = each.scrollHeight - each.scrollTop - each.clientHeight < 20)
      }
    >
      {withoutEscapes(text)}
    </pre>
  );
}

export function RunLog({ id, open }: { id: string; open: boolean }) {
  const log = useData<{ log: string | null }>(entityApi(id, '/log'), ['log', 'change']).data?.log;
  return log ? (
    <details class="diff" open={open}>
      <summary>Run log</summary>
      <Log text={log} />
    </details>
  ) : null;
}
