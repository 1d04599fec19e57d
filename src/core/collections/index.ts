export { Collection, MapOfCollections } from './guarded/collection.ts';
export { MapOfIntegers, MapOfNumbers, MapOfStrings } from './guarded/scalars.ts';
export type { Path } from './paths.ts';
export type { Change } from './tracked/changes.ts';
export type { FilterOptions } from './tracked/filters.ts';
export { TrackedMap } from './tracked/map.ts';
export type { Criteria } from './tracked/search.ts';
