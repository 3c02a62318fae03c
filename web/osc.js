// OSC messages as bytes.

/** @typedef {number | string | {int: number}} OscArgument A bare number is sent as a float. */

/** @param {string} text */
function stringBytes(text) {
  const encoded = new TextEncoder().encode(text);
  const padded = new Uint8Array((encoded.length + 4) & ~3);
  padded.set(encoded);
  return padded;
}

/**
 * @param {OscArgument} argument
 * @returns {[string, Uint8Array]} Its type tag and its bytes.
 */
function tagged(argument) {
  if (typeof argument === 'string') return ['s', stringBytes(argument)];
  const word = new DataView(new ArrayBuffer(4));
  if (typeof argument === 'number') word.setFloat32(0, argument);
  else word.setInt32(0, argument.int);
  return [typeof argument === 'number' ? 'f' : 'i', new Uint8Array(word.buffer)];
}

/**
 * @param {string} address
 * @param {OscArgument[]} args
 */
export function encodeOsc(address, ...args) {
  const parts = args.map(tagged);
  const tags = `,${parts.map(([tag]) => tag).join('')}`;
  const chunks = [stringBytes(address), stringBytes(tags), ...parts.map(([, bytes]) => bytes)];
  return Uint8Array.from(chunks.flatMap((chunk) => [...chunk]));
}
