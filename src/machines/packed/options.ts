import type { FormatOption } from '../../formats/format.ts';

export const PACKED_OPTIONS: readonly FormatOption[] = [
  { flags: '--memory <bytes>', description: 'the size of memory (default: 2^20 words)', commands: ['compile', 'run'] },
  {
    flags: '--ahead',
    description: 'compile the image before it starts, not only hot code as it runs',
    commands: ['run'],
  },
  { flags: '--no-translate', description: 'compile the image before it starts, and nothing after', commands: ['run'] },
  {
    flags: '--eof-limit <n>',
    description: 'end the program, with status 0, when it has met the end of its input n times',
    commands: ['run'],
  },
];
