/** A served view has these from its request. */
export const REQUEST_FUNCTIONS = [
  'alias',
  't',
  'tp',
  't_exists',
  't_fallback',
  't_all',
  'tExists',
  'tFallback',
  'tAll',
];
