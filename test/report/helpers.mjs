// Reads a chart back from its SVG, as someone with a ruler would.
const unescaped = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

export const groups = (svg, name) =>
  svg.split('\n').flatMap((line) => new RegExp(`<g class="${name}".*`).exec(line) ?? []);

export const words = (svg, name) =>
  groups(svg, name).flatMap((group) => Array.from(group.matchAll(/>([^<]*)<\/text>/g), ([, text]) => unescaped(text)));

/** Where each tick of the first panel lies, by its label. A label's baseline is 4.2 below its middle. */
export function ticks(svg, axis) {
  const found = groups(svg, `${axis}-ticks`)[0].matchAll(/x="(.*?)" y="(.*?)".*?>(.*?)</g);
  return new Map(Array.from(found, ([, x, y, label]) => [unescaped(label), axis === 'x' ? Number(x) : y - 4.2]));
}

const pairs = (text, pattern) => Array.from(text.matchAll(pattern), ([, x, y]) => [Number(x), Number(y)]);

export const points = (svg, style = 'points') => pairs(groups(svg, style).join(), /cx="(.*?)" cy="(.*?)"/g);

/** The corners of each path of a style. */
export const paths = (svg, style) => groups(svg, style).map((group) => pairs(group, /[ML]([\d.]+) ([\d.]+)/g));

/** From pixels to values, on a linear axis. */
export function reader(svg, axis) {
  const [[a, from], [b, to]] = Array.from(ticks(svg, axis), ([label, at]) => [Number(label.replace('−', '-')), at]);
  return (at) => a + ((b - a) * (at - from)) / (to - from);
}

export const titles = (page) => Array.from(page.matchAll(/<figcaption>(.*?)</g), ([, title]) => unescaped(title));

export const markup = '</text></svg><img src=x onerror=alert(1)>&amp;$&';
