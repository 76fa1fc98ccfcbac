// A ZIP archive, without compression.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; ++bit) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});
const VERSION = 20;
const FIRST_DAY_OF_1980 = 33;

/** @param {Uint8Array} bytes */
const crc32 = (bytes) => ~bytes.reduce((crc, byte) => CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8), -1);
/** Little-endian numbers of 16 bits. @param {number[]} numbers */
const shorts = (...numbers) => numbers.flatMap((number) => [number & 255, (number >>> 8) & 255]);
/** And of 32 bits. @param {number[]} numbers */
const longs = (...numbers) => numbers.flatMap((number) => shorts(number, number >>> 16));

/** @param {Record<string, string>} files Texts by their paths. */
export function zip(files) {
  const encoder = new TextEncoder();
  const parts = [];
  const directory = [];
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [encoder.encode(path), encoder.encode(text)];
    const facts = [
      ...shorts(VERSION, 0, 0, 0, FIRST_DAY_OF_1980),
      ...longs(crc32(data), data.length, data.length),
      ...shorts(name.length, 0),
    ];
    const header = Uint8Array.of(...longs(0x04034b50), ...facts, ...name);
    directory.push(...longs(0x02014b50), ...shorts(VERSION), ...facts, ...shorts(0, 0, 0), ...longs(0, offset), ...name);
    parts.push(header, data);
    offset += header.length + data.length;
  }
  const count = Object.keys(files).length;
  const end = [...longs(0x06054b50), ...shorts(0, 0, count, count), ...longs(directory.length, offset), ...shorts(0)];
  return new Blob([...parts, Uint8Array.of(...directory, ...end)]);
}
