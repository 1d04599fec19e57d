import { describeCases } from './cases.ts';
import { ENGINES } from './support.ts';

// The embedded server runs every case. Here each takes seconds of pg_dump, so by default a third of them do.
describeCases(
  ENGINES[1],
  (name, index) => process.env.HZ_TEST_ALL_CASES || index % 3 === 0 || /^(every|cycles)-/.test(name),
);
