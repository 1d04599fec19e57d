import type { Option, OptionValue } from './model.ts';

/** Choices: their values, values with labels, or labels by value. */
export type FormOptionList =
  | readonly (OptionValue | { readonly value: OptionValue; readonly label?: string | undefined })[]
  | Readonly<Record<string, string>>;

export function toOptions(list: FormOptionList): Option[] {
  if (!Array.isArray(list))
    return Object.entries(list).map(([value, label]) => ({ value, label: String(label) }));
  return list.map((item) => {
    const { value, label = String(value) } = typeof item === 'object' ? item : { value: item };
    return { value, label };
  });
}

/** A browser sends only text, so the text must tell the options apart, and from no choice. */
export function problemOfOptions(options: readonly Option[]): string | undefined {
  const seen = new Set<string>();
  for (const { value } of options) {
    if (value === '') return 'an option cannot be empty: that stands for no choice.';
    if (seen.has(String(value))) return `the option "${value}" appears twice.`;
    seen.add(String(value));
  }
  return undefined;
}
