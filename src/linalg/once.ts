/** Computes a value when it is first asked for, and keeps it. */
export function once<Value>(compute: () => Value): () => Value {
  let kept: { value: Value } | undefined;
  return () => (kept ??= { value: compute() }).value;
}

/** Computes the value for each argument once. Arguments with the same `keyOf` count as one. */
export function memoized<Argument, Value>(
  compute: (argument: Argument) => Value,
  keyOf: (argument: Argument) => unknown = (argument) => argument,
): (argument: Argument) => Value {
  const kept = new Map<unknown, Value>();
  return (argument) => {
    const key = keyOf(argument);
    if (!kept.has(key)) kept.set(key, compute(argument));
    return kept.get(key) as Value;
  };
}
