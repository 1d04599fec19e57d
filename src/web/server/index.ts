export { type Html, html } from '../../core/html.ts';
export { HttpError, type HttpErrorOptions } from '../../core/http-error.ts';
export type { Context } from '../../tools/routes/index.ts';
export { type App, type AppOptions, createApp } from './app.ts';
export { download, type Respondable, text, xml } from './content.ts';
export { AjaxController, ApiController, Controller } from './controllers.ts';
export { type LogEntry, type RunningServer, type ServeOptions, serve } from './serve.ts';
export type { ServerConfig } from './settings.ts';
export { type View, type ViewOptions, view } from './view.ts';
