import type { Heading } from '../prose/parser.js';

const FEWEST_HEADINGS = 4;

export function Outline({ headings }: { headings: Heading[] }) {
  if (headings.length < FEWEST_HEADINGS) return null;
  const top = Math.min(...headings.map(({ level }) => level));
  const close = ({ currentTarget }: Event) => (currentTarget as Element).closest('details')!.removeAttribute('open');
  return (
    <details class="outline" onKeyDown={(event) => event.key === 'Escape' && close(event)}>
      <summary class="button" title="Outline" aria-label="Outline">
        ☰
      </summary>
      <nav class="popup" aria-label="Outline" onClick={close}>
        {headings.map(({ level, text, slug }) => (
          <a href={`#${slug}`} style={{ '--depth': level - top }}>
            {text}
          </a>
        ))}
      </nav>
    </details>
  );
}
