// Waits and plugins in data: a name, or an object with a `type` and that factory's options.
import { PREFIX, invalid } from '../core/check.js';
import { isRecord, type Fields } from '../core/values.js';
import { findKey, findName, readFields, type Readers } from './readers.js';

interface Factory {
  /** It checks its own options, so it can be handed whatever was read. */
  create: (options: never) => unknown;
  options: Readers;
  /** Warns about options that are each valid, but make little sense together. */
  review?: (options: Fields, path: string) => void;
}

export type Factories = Readonly<Record<string, Factory>>;

/** Builds what `value` names, by itself or in its `type`. */
export function fromDescription(factories: Factories, value: unknown, path: string): unknown {
  if (!isRecord(value)) return build(factories, value, path, {}, path);
  const { [findKey(value, 'type') ?? 'type']: type, ...options } = value;
  return build(factories, type, `${path}.type`, options, path);
}

/** Calls the factory named `type` with the options in `data`. The paths are for errors. */
export function build(
  factories: Factories,
  type: unknown,
  typePath: string,
  data: unknown,
  path: string,
): unknown {
  const names = Object.keys(factories);
  const name = findName(type, names) ?? '';
  const factory = factories[name];
  if (!factory) throw invalid(typePath, `one of ${names.join(', ')}`, type);
  const options = readFields(data, path, factory.options);
  let built: unknown;
  try {
    built = factory.create(options as never);
  } catch (error) {
    // The factory calls its options by its own name; here they have a place in the data.
    const message = (error as Error).message.replace(
      `${PREFIX} ${name}`,
      () => `${PREFIX} ${path}`,
    );
    throw new TypeError(message, { cause: error });
  }
  factory.review?.(options, path);
  return built;
}
