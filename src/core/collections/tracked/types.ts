/** What a map holds when nothing says more. */
// biome-ignore lint/suspicious/noExplicitAny: with unknown, no nested property could be reached without a cast.
export type Untyped = Record<string, any>;

type Leaf =
  Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | ((...args: never[]) => unknown);

type Child<Level, Key> = unknown extends Level
  ? Level
  : Level extends null | undefined
    ? undefined
    : Level extends readonly (infer Item)[]
      ? Key extends number | `${number}`
        ? Item | undefined
        : unknown
      : Key extends keyof Level
        ? Level[Key] | (string extends keyof Level ? undefined : never)
        : unknown;

/** The type at a path, or `unknown` for a path that `Data` does not declare. */
export type ValueAt<Data, At> = At extends readonly []
  ? Data
  : At extends readonly [infer First, ...infer Rest]
    ? ValueAt<Child<Data, First>, Rest>
    : At extends `${infer First}.${infer Rest}`
      ? ValueAt<Child<Data, First>, Rest>
      : Child<Data, At>;

/** The type of the level at a path. */
export type LevelAt<Data, At> =
  unknown extends ValueAt<Data, At> ? Untyped : Extract<ValueAt<Data, At>, object>;

export type ItemOf<Data> = Data extends readonly (infer Item)[] ? Item : Data[keyof Data];

/** Some of the values, at any depth. Lists are given whole. */
export type Some<Data> = Data extends Leaf | readonly unknown[]
  ? Data
  : Data extends object
    ? { [Key in keyof Data]?: Some<Data[Key]> }
    : Data;

/** Every level counts as present. */
export type Auto<Data> = unknown extends Data
  ? Data
  : Data extends Leaf | readonly unknown[]
    ? Data
    : Data extends object
      ? { [Key in keyof Data]-?: Auto<Data[Key]> }
      : Data;

interface AnyMap {
  readonly data: object;
  changes(): unknown;
}

/** Defaults that say nothing of the map's type. */
export type Shapeless =
  string | ReadonlyMap<string | number, unknown> | Record<string, never> | readonly never[];

/** Values as an object or array, in another map, or as JSON. */
export type Source<Values> = Values | AnyMap | ReadonlyMap<string | number, unknown> | string;

/** Some of the declared values, and any others. */
export type Extension<Data> = Source<Some<Data> & (Data extends readonly unknown[] ? unknown : Untyped)>;
