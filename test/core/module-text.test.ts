import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importModule } from '../../src/core/modules.ts';
import { project } from '../support/project.ts';

test.each(['ts', 'mjs'])('a .%s module may have legacy letters in its comments only', async (ending) => {
  const { root } = project({
    [`comment.${ending}`]: Buffer.from('// Café\nexport default 1; /* © é */', 'latin1'),
    [`text.${ending}`]: Buffer.from('// Café\nexport default "é";', 'latin1'),
  });
  expect((await importModule(join(root, `comment.${ending}`))).default).toBe(1);
  await expect(importModule(join(root, `text.${ending}`))).rejects.toThrow('not valid UTF-8');
});
