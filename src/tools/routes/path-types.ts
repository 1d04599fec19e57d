import type { Params } from './route.ts';

type Value<Type> = Type extends 'int' | 'float' ? number : Type extends 'bool' ? boolean : string;

type Field<Name extends string, Type> = Name extends `${infer Optional}?`
  ? { [Key in Optional]?: Type }
  : { [Key in Name]: Type };

type Declared<Text extends string> = Text extends `*${infer Name}`
  ? Field<Name, string>
  : Text extends `${infer Type}:${infer Name}`
    ? Field<Name, Value<Type>>
    : Field<Text, string>;

type Collected<Path extends string> = Path extends `${string}{${infer Text}}${infer Rest}`
  ? Declared<Text> & Collected<Rest>
  : Path extends `${string}/*`
    ? { '*': string }
    : unknown;

/** A path that is put together at run time has an open-ended type, whose record needs no key. */
type IsLiteral<Path extends string> = Record<never, never> extends Record<Path, unknown> ? false : true;

/** The values of a path: `'/post/{int:id}/{slug?}'` gives `{ id: number; slug?: string }`. */
export type PathParams<Path extends string> = {
  [Key in keyof Collected<Path>]: Collected<Path>[Key];
} & (IsLiteral<Path> extends true ? unknown : Params);
