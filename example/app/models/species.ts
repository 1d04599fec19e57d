import { defineModel } from 'hz/model';
import type { Database } from '../../db/types.js';

export class Species extends defineModel<Database>()('species') {}
