/** Names that another format accepts, made distinct where `clean` would make them alike. */
export function distinctNames(
  names: string[],
  clean: (name: string) => string,
  longest = Number.POSITIVE_INFINITY,
): string[] {
  const taken = new Set(names.filter((name) => clean(name) === name && name.length <= longest));
  const untouched = new Set(taken);
  return names.map((name) => {
    if (untouched.delete(name)) return name;
    let candidate = clean(name).slice(0, longest);
    for (let count = 2; taken.has(candidate); count++) {
      candidate = `${clean(name).slice(0, longest - `_${count}`.length)}_${count}`;
    }
    taken.add(candidate);
    return candidate;
  });
}
