export { SecurityConcernError, ServerProblemError, UploadError } from './errors.ts';
export { readUploadInfo, removeUpload, type UploadInfo } from './info.ts';
export type { UploadsConfig } from './settings.ts';
export { UploadFile } from './upload-file.ts';
export { type NodeExchange, type Uploads, uploads } from './uploads.ts';
