import { Router } from 'hz/routes';
import Account from './app/controllers/account.js';
import Feeder from './app/controllers/feeder.js';
import Sightings from './app/controllers/sightings.js';

Router.get('/', [Sightings, 'index']).name('home');
Router.match(['GET', 'POST'], '/sightings/new', [Sightings, 'add']).name('sightings.add');
Router.post('/sightings/{int:id}/remove', [Sightings, 'remove']).name('sightings.remove');

Router.get('/feeder', [Feeder, 'index']).name('feeder');

Router.match(['GET', 'POST'], '/join', [Account, 'join']).name('account.join');
Router.match(['GET', 'POST'], '/login', [Account, 'login']).name('account.login');
Router.post('/logout', [Account, 'logout']).name('account.logout');
