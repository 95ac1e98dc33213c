// The scale and ticks of a chart's axis.
import { extent } from "./data.js";
import { formatNumber } from "./format.js";

/**
 * @typedef {object} Axis
 * @property {string} [title]
 * @property {boolean} [log]
 * @property {boolean} [whole] Ticks are whole numbers.
 * @property {number[]} [include] Values to cover besides the data.
 * @property {{ value: number, label: string }[]} [names] Ticks of a list of values.
 */

/** @typedef {{ fraction: (value: number) => number, ticks: { value: number, label: string }[] }} Scale */

/** @type {(low: number, high: number, count: number, whole?: boolean) => number[]} */
const roundNumbers = (low, high, count, whole) => {
  const least = high / count - low / count;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = Math.max(whole ? 1 : 0, power * ([1, 2, 5].find((factor) => factor * power >= 0.7 * least) ?? 10));
  const first = Math.ceil(low / step);
  return Array.from({ length: 2 * count }, (_, i) => (first + i) * step).filter((value) => value <= high);
};

/** @type {(low: number, high: number, count: number) => number[]} */
const roundRatios = (low, high, count) => {
  const decades = high - low;
  if (decades < 1) return roundNumbers(10 ** low, 10 ** high, count);
  if (3 * decades > count + 1) return roundNumbers(low, high, count, true).map((exponent) => 10 ** exponent);
  return roundNumbers(Math.floor(low), high, count, true)
    .flatMap((exponent) => [1, 2, 5].map((factor) => factor * 10 ** exponent))
    .filter((value) => value >= 10 ** low && value <= 10 ** high);
};

/** @type {(axis: Axis, values: number[], tickCount: number) => Scale} */
export const makeScale = (axis, values, tickCount) => {
  /** @type {(value: number) => number} */
  const warp = (value) => (axis.log ? Math.log10(value) : value);
  let [low, high] = extent(values.concat(axis.include ?? []).map(warp).filter(Number.isFinite));
  if (low > high) [low, high] = [0, 1];
  // Halves keep the widest range finite.
  let margin = (high / 2 - low / 2) / 12;
  if (margin <= Math.abs(low) * 1e-13) margin = axis.whole ? 1 : Math.abs(low) / 10 || 1;
  [low, high] = [Math.max(low - margin, -Number.MAX_VALUE), Math.min(high + margin, Number.MAX_VALUE)];

  /** @type {(value: number) => number} */
  const fraction = (value) => (warp(value) / 2 - low / 2) / (high / 2 - low / 2);
  if (axis.names) {
    const stride = Math.ceil(axis.names.length / (tickCount + 1));
    return { fraction, ticks: axis.names.filter((_, i) => i % stride === 0) };
  }
  const ticks = axis.log ? roundRatios(low, high, tickCount) : roundNumbers(low, high, tickCount, axis.whole);
  const digits = [3, 6, 9, 12].find((count) => ticks.every((value) => Math.abs(Number(value.toPrecision(count)) - value) <= Math.abs(value) * 1e-14));
  return { fraction, ticks: ticks.map((value) => ({ value, label: formatNumber(value, digits ?? 14) })) };
};
