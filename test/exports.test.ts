import { expect, test } from 'vitest';
import manifest from '../package.json' with { type: 'json' };

/** Programs rely on each of these names, so none may go. */
const EXPORTS = {
  hz: ['HzError', 'Loader', 'UsageError', 'captureErrors', 'defineConfig', 'loadConfig', 'retry'],
  'hz/collections': [
    'Collection',
    'MapOfCollections',
    'MapOfIntegers',
    'MapOfNumbers',
    'MapOfStrings',
    'TrackedMap',
  ],
  'hz/schema': ['Manager'],
  'hz/model': [
    'ConstraintError',
    'HtmlResource',
    'Resource',
    'RowGoneError',
    'db',
    'defineModel',
    'withConfig',
  ],
  'hz/warlock': ['TagTakenError', 'Warlock', 'nextTimes', 'startDaemon'],
  'hz/metric': ['Metric', 'renderHtml', 'renderPng', 'renderSvg', 'renderText'],
  'hz/routes': ['Middleware', 'Multilang', 'Route', 'Router', 'checkRoutes', 'loadRoutes'],
  'hz/server': [
    'AjaxController',
    'ApiController',
    'CliController',
    'Controller',
    'HttpError',
    'createApp',
    'download',
    'html',
    'serve',
    'text',
    'view',
    'xml',
  ],
  'hz/auth': ['Auth', 'Authenticator', 'Rbac', 'hashPassword', 'sessionOf', 'signedIn', 'verifyPassword'],
  'hz/view': ['ViewError', 'Views', 'expressionsOf', 'html', 'parseTemplate', 'raw'],
  'hz/forms': ['FormController', 'FormError', 'checkForms'],
  'hz/mail': ['Mailer', 'PartlySentError'],
  'hz/cache': ['Cache', 'FunctionCache', 'OutputCache'],
  'hz/uploads': [
    'SecurityConcernError',
    'ServerProblemError',
    'UploadError',
    'UploadFile',
    'readUploadInfo',
    'removeUpload',
    'uploads',
  ],
  'hz/i18n': [
    'I18n',
    'currentTranslator',
    'i18nEditor',
    'setDefaultI18n',
    'setLanguage',
    't',
    'tAll',
    'tExists',
    'tFallback',
    't_all',
    't_exists',
    't_fallback',
    'tp',
    'withLanguage',
  ],
};

test.each(Object.entries(EXPORTS))('%s exports what it promises, and no more', async (entry, names) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names);
});

test('every entry of the package is listed', () => {
  const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith('.json'));
  expect(entries.map((entry) => `hz${entry.slice(1)}`).sort()).toEqual(Object.keys(EXPORTS).sort());
});
