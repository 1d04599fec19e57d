import { basename, join } from 'node:path';
import { sessionOf } from 'hz/auth';
import { FormController, type FormFile } from 'hz/forms';
import { t } from 'hz/i18n';
import { HttpError, view } from 'hz/server';
import { removeUpload } from 'hz/uploads';
import { Sighting } from '../models/sighting.js';
import { Species } from '../models/species.js';

/** What app/forms/sighting.json gives. */
interface Entry extends Pick<Sighting, 'species_id' | 'birds' | 'place'> {
  photo: FormFile | null;
}

export default class Sightings extends FormController<Entry> {
  async index() {
    return view('sightings', { sightings: await Sighting.latest(24), total: await Sighting.count() });
  }

  add() {
    return this.form('sighting', {}, { view: 'add-sighting' });
  }

  async remove(id: number) {
    const sighting = await Sighting.retrieve(id);
    if (!sighting) throw new HttpError(404);
    await sighting.delete();
    if (sighting.photo) await removeUpload(join(this.context.config.root, 'public/photos', sighting.photo));
    return this.context.redirect('@home');
  }

  protected override async options() {
    const species = await Species.find();
    return species.map(({ id }) => ({ value: id, label: t(`species.${id}`) }));
  }

  protected override async save({ photo, ...entry }: Entry) {
    const observer = sessionOf(this.context).identity;
    await Sighting.create({ ...entry, observer, photo: photo && basename(photo.path) });
    return this.context.redirect('@home');
  }
}
