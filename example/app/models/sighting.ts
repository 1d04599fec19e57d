import { db, defineModel } from 'hz/model';
import type { Database } from '../../db/types.js';

export class Sighting extends defineModel<Database>()('sightings') {
  /** The newest sightings, each with its species. */
  static async latest(limit: number) {
    const kysely = await db.kysely<Database>();
    return kysely
      .selectFrom('sightings')
      .innerJoin('species', 'species.id', 'species_id')
      .selectAll('sightings')
      .select(['latin', 'cap', 'breast', 'wing'])
      .orderBy('sightings.id', 'desc')
      .limit(limit)
      .execute();
  }
}
