// Forms of the `form-data` package. Such a form is a stream that empties its list of parts as it
// is sent, and it has no public way to be copied, so this file knows its fields.
import { baseClassWith, field, hasMethod, isFunction } from '../../core/values.js';

interface NodeForm {
  _streams: unknown[];
  _released: boolean;
  _overheadLength: number;
  _valueLength: number;
  /** The listeners for each event: a function, or a list of them. */
  _events?: object;
  _multiPartFooter(): unknown;
  getBoundary(): string;
}

export const isNodeForm = (value: unknown): value is NodeForm =>
  hasMethod(value, 'getBoundary') && Array.isArray(field(value, '_streams'));

export const isSentForm = (value: unknown): boolean => isNodeForm(value) && value._released;

/** What keeps the form from being copied: the streams in it, or itself once it has been sent. */
export const streamsOfForm = (form: NodeForm): object[] =>
  form._released
    ? [form]
    : form._streams
        .filter((part) => hasMethod(part, 'pipe'))
        .map((part) => (field(part, 'source') ?? part) as object);

/** A form with the same parts and boundary, or the form itself if it cannot be copied. */
export function copyNodeForm(form: NodeForm): NodeForm {
  if (streamsOfForm(form).length > 0) return form;
  // The constructor of a subclass is the user's, so the copy is made by the package's own.
  const copy = new (baseClassWith(form, 'getBoundary') as new () => NodeForm)();
  Object.setPrototypeOf(copy, Object.getPrototypeOf(form) as object);
  // What only the form has, such as its options or the fields of a subclass, carries over.
  return Object.assign(
    copy,
    form,
    { ...copy },
    {
      _boundary: form.getBoundary(),
      // A part's footer is a function that asks its own form whether the part is the last.
      _streams: form._streams.map((part) => (isFunction(part) ? copy._multiPartFooter() : part)),
      _events: copyListeners(form),
      _overheadLength: form._overheadLength,
      _valueLength: form._valueLength,
    },
  );
}

/** Each attempt adds listeners, which would pile up in lists that the copies shared. */
function copyListeners({ _events = {} }: NodeForm): object {
  const copy = Object.create(null) as Record<PropertyKey, unknown>;
  for (const event of Reflect.ownKeys(_events)) {
    const listeners = field(_events, event);
    copy[event] = Array.isArray(listeners) ? listeners.slice() : listeners;
  }
  return copy;
}
