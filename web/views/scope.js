// The stereo oscilloscope and the spectrum.

import { FULL_SCALE, spectrumDb, triggerIndex } from '../analysis.js';
import { html } from '../dom.js';
import { clamp } from '../params.js';
import { store } from '../store.js';

const CHANNEL_COLOURS = ['#ffb347', '#4fd1c5'];
const GRID_COLOUR = '#22262c';
const LABEL_COLOUR = '#8d949e';
const LOWEST_HZ = 40;
const HIGHEST_HZ = 20000;
const FLOOR_DB = -96;

/** @typedef {{pen: CanvasRenderingContext2D, width: number, height: number}} Surface */

/**
 * A canvas that is painted, at most once a frame, when there are new samples or it is resized.
 * @param {string} label
 * @param {(surface: Surface, channels: Int16Array[]) => void} paint
 * @param {AbortSignal} signal
 */
function display(label, paint, signal) {
  const canvas = html('canvas', { role: 'img', 'aria-label': label });
  let frame = 0;
  const repaint = () => {
    frame = 0;
    const { clientWidth: width, clientHeight: height } = canvas;
    const pen = canvas.getContext('2d');
    if (!pen) return;
    const size = [width, height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.font = '10px Roboto, system-ui, sans-serif';
    const frames = store.scope.length / 2;
    paint({ pen, width, height }, [store.scope.subarray(0, frames), store.scope.subarray(frames)]);
  };
  const request = () => (frame ||= requestAnimationFrame(repaint));
  const resizes = new ResizeObserver(request);
  resizes.observe(canvas);
  signal.addEventListener('abort', () => resizes.disconnect());
  store.on('scope', request, signal);
  return html('div', 'scope screen', canvas);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} colour
 * @param {number} count
 * @param {(index: number) => [number, number]} pointAt
 */
function trace(pen, colour, count, pointAt) {
  pen.beginPath();
  for (let i = 0; i < count; i++) pen.lineTo(...pointAt(i));
  pen.strokeStyle = colour;
  pen.lineWidth = 1.5;
  pen.lineJoin = 'bevel';
  pen.stroke();
}

/** @param {AbortSignal} signal */
export function oscilloscope(signal) {
  // The trace fills the screen at any level; its range follows peaks at once and falls slowly.
  let range = 0;
  return display(
    'Oscilloscope',
    ({ pen, width, height }, channels) => {
      const peak = store.scope.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
      range = Math.max(peak, range * 0.95, FULL_SCALE / 50);
      const shown = channels[0].length / 2;
      const start = triggerIndex(channels[0], shown);
      channels.forEach((samples, channel) => {
        const middle = height * (0.27 + 0.46 * channel);
        pen.fillStyle = GRID_COLOUR;
        pen.fillRect(0, middle, width, 1);
        trace(pen, CHANNEL_COLOURS[channel], shown, (i) => [
          (i / (shown - 1)) * width,
          middle - (samples[start + i] / range) * height * 0.23,
        ]);
        pen.fillStyle = LABEL_COLOUR;
        pen.fillText('LR'[channel], 6, middle - height * 0.2 + 8);
      });
    },
    signal,
  );
}

/** @param {AbortSignal} signal */
export function spectrum(signal) {
  return display(
    'Spectrum',
    ({ pen, width, height }, channels) => {
      /** @param {number} hertz */
      const xOf = (hertz) =>
        (width * Math.log(hertz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ);
      pen.fillStyle = GRID_COLOUR;
      for (let line = 1; line < 4; line++) pen.fillRect(0, (height * line) / 4, width, 1);
      for (const hertz of [100, 1000, 10000]) pen.fillRect(xOf(hertz), 0, 1, height);

      for (const channel of [1, 0]) {
        const levels = spectrumDb(channels[channel]);
        const binHz = (store.status?.rate || 48000) / channels[channel].length;
        trace(pen, CHANNEL_COLOURS[channel], levels.length - 1, (i) => [
          xOf((i + 1) * binHz),
          (height + 2) * clamp(levels[i + 1] / FLOOR_DB),
        ]);
        pen.lineTo(width, height);
        pen.lineTo(0, height);
        pen.fillStyle = `${CHANNEL_COLOURS[channel]}22`;
        pen.fill();
      }
      pen.fillStyle = LABEL_COLOUR;
      pen.textAlign = 'right';
      ['100', '1k', '10k'].forEach((label, i) => pen.fillText(label, xOf(100 * 10 ** i) - 3, 12));
    },
    signal,
  );
}
