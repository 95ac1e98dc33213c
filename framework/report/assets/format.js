// Numbers as text.

/** @type {(number: number, digits?: number) => string} */
export const formatNumber = (number, digits = 6) => {
  if (Number.isNaN(number)) return "";
  const size = Math.abs(number);
  if (Number.isInteger(number) && size < 10 ** (digits + 3)) return String(number);
  const rounded = Number(number.toPrecision(digits));
  return size < 1e-4 || size >= 10 ** (digits + 3) ? rounded.toExponential().replace("e+", "e") : String(rounded);
};

/** @type {(value: import("./data.js").Value) => string} */
export const formatValue = (value) => (typeof value === "number" ? formatNumber(value) : String(value));

/** @type {(share: number) => string} */
export const formatShare = (share) => `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`;

/** @type {(count: number) => string} */
export const formatCount = (count) => count.toLocaleString("en");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * The unit in which a time reads best, and its length in seconds.
 * @type {(seconds: number) => [string, number]}
 */
export const timeUnit = (seconds) => {
  if (seconds >= 2 * 86400) return ["days", 86400];
  if (seconds >= 2 * 3600) return ["h", 3600];
  if (seconds >= 120) return ["min", 60];
  return seconds >= 1 || seconds === 0 ? ["s", 1] : ["ms", 1e-3];
};

/** @type {(seconds: number) => string} */
export const formatTime = (seconds) => {
  const [unit, length] = timeUnit(seconds);
  return `${formatNumber(seconds / length, 3)} ${unit}`;
};
