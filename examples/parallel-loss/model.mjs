/**
 * How badly a cooling curve fits the readings. A pool calls this on each of its threads.
 * @param {Float64Array} theta
 * @param {{ minutes: number[], degrees: number[] }} readings
 */
export default function loss([room, excess, rate], { minutes, degrees }) {
  return minutes.reduce((sum, t, i) => sum + (room + excess * Math.exp(-rate * t) - degrees[i]) ** 2, 0);
}
