// `bytelift/wasi/node`

export { createNodeFileSystem } from '../files/node-file-system.ts';
export { nodeStreams } from '../system/node-streams.ts';
