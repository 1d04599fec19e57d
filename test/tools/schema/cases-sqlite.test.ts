import { describeCases } from './cases.ts';
import { ENGINES } from './support.ts';

describeCases(ENGINES[2]);
