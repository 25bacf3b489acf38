import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Compressor } from '../timeline/treatment-page';

/** Records repeat their neighbours, so a short window finds nearly as much, and zlib's tables stay small. */
const OPTIONS = { level: 2, windowBits: 12, memLevel: 5, chunkSize: 8192 };

export const DEFLATE: Compressor = {
  // A copy, since zlib's answer is a view of a larger buffer.
  compress: (text) => new Uint8Array(deflateRawSync(text, OPTIONS)),
  expand: (bytes) => inflateRawSync(bytes).toString(),
};
