// A parameter's values: along its taper, as text, and from text.

/** @import {Param} from './protocol.js' */

/** @type {(value: number, low?: number, high?: number) => number} */
export const clamp = (value, low = 0, high = 1) => Math.min(Math.max(value, low), high);

/** @param {Param} param */
export const isStepped = (param) => param.kind !== 'number' && param.kind !== 'list';

/**
 * A taper as a pair of inverse functions. It agrees with along_taper in the engine.
 * @param {Param} param
 * @returns {[(value: number) => number, (straight: number) => number]}
 */
function taperOf({ taper, min }) {
  if (taper === 'linear') return [Number, Number];
  if (taper === 'exponential' && min > 0) return [Math.log, Math.exp];
  return [Math.cbrt, (straight) => straight ** 3];
}

/** @type {(param: Param, value: number) => number} */
export const constrain = (param, value) =>
  clamp(isStepped(param) ? Math.round(value) : value, param.min, param.max);

/**
 * @param {Param} param
 * @param {number} position 0 to 1.
 */
export function valueAt(param, position) {
  if (position <= 0) return param.min;
  if (position >= 1) return param.max;
  const [straighten, bend] = taperOf(param);
  const start = straighten(param.min);
  return constrain(param, bend(start + position * (straighten(param.max) - start)));
}

/**
 * @param {Param} param
 * @param {number} value
 */
export function positionOf(param, value) {
  if (param.min === param.max) return 0;
  const [straighten] = taperOf(param);
  const start = straighten(param.min);
  const straight = straighten(clamp(value, param.min, param.max));
  return (straight - start) / (straighten(param.max) - start);
}

/** @param {Param} param */
export function labelOf(param) {
  const name = param.name.replaceAll('_', ' ');
  return param.kind === 'list' ? `${name} ${param.address.split('/').at(-1)}` : name;
}

/** @param {number} value */
function threeDigits(value) {
  const size = Math.abs(value);
  if (size < 0.0005) return '0';
  if (size < 0.1) return value.toFixed(3);
  return size < 1 ? value.toFixed(2) : size < 999.5 ? value.toPrecision(3) : value.toFixed(0);
}

/**
 * @param {Param} param
 * @param {number} value
 */
export function formatValue({ kind, unit, choices, used: isMacro }, value) {
  if (isMacro) return value.toFixed(2);
  if (kind === 'choice') return choices[value] ?? '';
  if (kind === 'toggle') return value ? 'on' : 'off';
  if (kind === 'integer') return `${value} ${unit}`.trim();
  if (unit === 'Hz' && Math.abs(value) >= 999.5) return `${threeDigits(value / 1000)} kHz`;
  if (unit === 's' && value < 0.9995) return `${threeDigits(value * 1000)} ms`;
  return `${threeDigits(value)} ${unit === 'cents' ? 'ct' : unit}`.trim();
}

/**
 * Reads "1200", "1,2 kHz" or "30ms". A bare number is in the parameter's own unit.
 * @param {Param} param
 * @param {string} text
 * @returns {number | undefined} Not yet brought into range.
 */
export function parseValue(param, text) {
  const tidy = text.trim().toLowerCase().replace(',', '.').replace('−', '-');
  const match = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)$/.exec(tidy);
  if (!match) return undefined;
  const unit = param.unit.toLowerCase();
  const scales = new Map([
    ['', 1],
    [unit, 1],
    ['k', 1000],
  ]);
  if (unit === 'hz') scales.set('khz', 1000);
  if (unit === 's') scales.set('ms', 0.001);
  if (unit === 'cents') scales.set('ct', 1);
  const value = Number(match[1]) * (scales.get(match[2]) ?? NaN);
  return Number.isFinite(value) ? value : undefined;
}
