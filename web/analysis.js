// The arithmetic behind the scope and the spectrum. Samples are 16-bit.

export const FULL_SCALE = 32767;

/**
 * Where a trace should start to stand still: the rising zero crossing, among the first `limit`
 * samples, that is followed by the most signal before the next fall.
 * @param {Int16Array} samples
 * @param {number} limit
 */
export function triggerIndex(samples, limit) {
  let [best, bestArea] = [0, 0];
  for (let start = 1; start < limit; start++) {
    if (samples[start - 1] > 0 || samples[start] <= 0) continue;
    let area = 0;
    for (let i = start; i < samples.length && samples[i] > 0; i++) area += samples[i];
    if (area > bestArea) [best, bestArea] = [start, area];
  }
  return best;
}

/**
 * A radix-2 Fourier transform, in place.
 * @param {Float64Array} real
 * @param {Float64Array} imaginary
 */
function transform(real, imaginary) {
  const size = real.length;
  for (let i = 1, mirror = 0; i < size; i++) {
    let bit = size >> 1;
    for (; mirror & bit; bit >>= 1) mirror ^= bit;
    mirror ^= bit;
    if (i < mirror) {
      [real[i], real[mirror]] = [real[mirror], real[i]];
      [imaginary[i], imaginary[mirror]] = [imaginary[mirror], imaginary[i]];
    }
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half);
      const sin = -Math.sin((Math.PI * k) / half);
      for (let even = k, odd = k + half; odd < size; even += 2 * half, odd += 2 * half) {
        const turnedReal = real[odd] * cos - imaginary[odd] * sin;
        const turnedImaginary = real[odd] * sin + imaginary[odd] * cos;
        real[odd] = real[even] - turnedReal;
        imaginary[odd] = imaginary[even] - turnedImaginary;
        real[even] += turnedReal;
        imaginary[even] += turnedImaginary;
      }
    }
  }
}

/**
 * The level of each bin through a Hann window, where a full-scale sine reads 0 dB.
 * @param {Int16Array} samples A power of two of them.
 */
export function spectrumDb(samples) {
  const size = samples.length;
  const real = Float64Array.from(
    samples,
    (sample, i) => sample * Math.sin((Math.PI * i) / size) ** 2,
  );
  const imaginary = new Float64Array(size);
  transform(real, imaginary);
  const fullSine = (FULL_SCALE * size) / 4;
  return real
    .subarray(0, size / 2)
    .map((part, bin) => 20 * Math.log10(Math.hypot(part, imaginary[bin]) / fullSine + 1e-9));
}
