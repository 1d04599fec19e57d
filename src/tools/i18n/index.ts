export { type EditorOptions, i18nEditor } from './editor/mount.ts';
export {
  currentTranslator,
  setDefaultI18n,
  setLanguage,
  t,
  tAll,
  tAll as t_all,
  tExists,
  tExists as t_exists,
  tFallback,
  tFallback as t_fallback,
  tp,
  withLanguage,
} from './runtime/current.ts';
export { I18n, type I18nOptions } from './runtime/i18n.ts';
export type {
  MessageKey,
  Messages,
  MessageValue,
  PluralKey,
  PluralMessages,
  Translator,
} from './runtime/messages.ts';
export type { I18nConfig } from './settings.ts';
