import { sessionOf } from 'hz/auth';
import { OutputCache } from 'hz/cache';
import { t } from 'hz/i18n';
import { renderSvg } from 'hz/metric';
import { Controller, view } from 'hz/server';
import { visitors } from '../models/feeder.js';

const cache = new OutputCache({ lifetime: '30s' });

export default class Feeder extends Controller {
  index() {
    if (!visitors.exists()) return view('message', { text: t('feeder.waiting') });
    // The layout shows who is signed in, so each user gets a copy of their own.
    const by = sessionOf(this.context).identity ?? '';
    return cache.page(this.context, () => this.draw(), { by });
  }

  private draw() {
    const graph = visitors.graph(['birds'], {
      from: '-24h',
      to: 'now',
      archive: 'week',
      title: t('feeder.graph'),
    });
    return view('feeder', {
      wide: renderSvg(graph, { theme: 'auto', width: 960 }),
      narrow: renderSvg(graph, { theme: 'auto', width: 400 }),
      drawnAt: new Date(),
    });
  }
}
