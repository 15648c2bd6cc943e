import { useLayoutEffect, useRef } from 'preact/hooks';

/** The box that is being typed in, by its draft. A change on disk can move that box, or draw it anew. */
let typing: { draft: string; box: HTMLTextAreaElement } | null = null;

addEventListener('focusin', ({ target }) => {
  const box = target as HTMLTextAreaElement;
  typing = box.dataset.draft ? { draft: box.dataset.draft, box } : null;
});
for (const name of ['pointerdown', 'popstate']) {
  addEventListener(name, ({ target }) => {
    if (target !== typing?.box) typing = null;
  });
}

function enter(box: HTMLTextAreaElement): void {
  box.focus({ preventScroll: true });
  // By the next frame the margin has put it in its place.
  requestAnimationFrame(() => box.closest('.note')?.scrollIntoView({ block: 'nearest' }));
}

/**
 * The attributes for a draft's text box, which then keeps the focus and the caret wherever the page moves it.
 * It takes the focus whenever `asked` becomes another truthy value. A draft from an earlier visit must not, or the page would jump.
 */
export function useDraftBox(draft: string, asked: unknown) {
  const ref = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => {
    if (asked && ref.current) enter(ref.current);
  }, [asked]);
  useLayoutEffect(() => {
    if (!ref.current || typing?.draft !== draft || document.activeElement !== document.body) return;
    const { selectionStart, selectionEnd } = typing.box;
    enter(ref.current);
    ref.current.setSelectionRange(selectionStart, selectionEnd);
  });
  return { ref, 'data-draft': draft };
}
