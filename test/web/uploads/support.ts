export const BOUNDARY = 'xYzBoundary';
export const HEADERS = { 'content-type': `multipart/form-data; boundary=${BOUNDARY}` };
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);
export const END = `--${BOUNDARY}--\r\n`;

export function partHead(field, fileName, type = 'application/octet-stream') {
  const file = fileName === undefined ? '' : `; filename="${fileName}"\r\nContent-Type: ${type}`;
  return `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${field}"${file}\r\n\r\n`;
}

/** A body as a browser writes it. Each part is `[field, content, fileName?, type?]`. */
export function multipart(parts) {
  const pieces = parts.flatMap(([field, content, ...file]) => [partHead(field, ...file), content, '\r\n']);
  return Buffer.concat([...pieces, END].map((piece) => Buffer.from(piece)));
}

/** A request whose body comes in pieces of `step` bytes. */
export function requestOf(bytes, step = bytes.length, headers = HEADERS) {
  const body = new ReadableStream({
    start(controller) {
      for (let at = 0; at < bytes.length; at += step)
        controller.enqueue(Uint8Array.from(bytes.subarray(at, at + step)));
      controller.close();
    },
  });
  return new Request('http://site.test/', { method: 'POST', headers, body, duplex: 'half' });
}

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}
