import type { Entity } from '../../model/entity.js';
import { ofType } from '../../model/flight.js';
import { copiesIn } from '../../planning/notes.js';
import type { View } from '../../store/cache/view.js';

/** What others have added to an issue, and its text here lacks. */
export const notesInFlight = (view: View, { id, content }: Pick<Entity, 'id' | 'content'>) =>
  ofType(view.flight, 'note')
    .filter((note) => note.id === id && copiesIn(content, note.text) < note.copies)
    .map(({ text, where, at }) => ({ text, where, at }));
