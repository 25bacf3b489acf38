import { crc32 } from 'node:zlib';

/** Raise it only together with a migration, and list it in docs/storage.md. */
export const FORMAT_VERSION = 1;

const CHECKSUM_LENGTH = 8;

export const HEADER = `glucast-journal ${FORMAT_VERSION}\n`;

/** Undefined if the line is no header at all. */
export function versionOf(headerLine: string): number | undefined {
  const match = /^\uFEFF?glucast-journal (\d+)\b/.exec(headerLine);
  return match ? Number(match[1]) : undefined;
}

function checksumOf(json: string): string {
  return crc32(json).toString(16).padStart(CHECKSUM_LENGTH, '0');
}

/** The checksum catches a flipped digit, which would still be valid JSON. */
export function encodeLine(entry: unknown): string {
  const json = JSON.stringify(entry);
  return `${checksumOf(json)} ${json}\n`;
}

/** Undefined for a damaged line. */
export function decodeLine(line: string): unknown {
  const json = line.slice(CHECKSUM_LENGTH + 1).trimEnd();
  return json && line.startsWith(checksumOf(json)) ? JSON.parse(json) : undefined;
}
