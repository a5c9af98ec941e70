import { clamp, median } from '../../linalg/dense.js';
import type { Domain, Setting } from '../domain.js';
import { both, together } from '../protocol.js';
import type { Search } from '../protocol.js';
import { rounding } from '../tolerance.js';
import type { Estimate, Noise } from '../tolerance.js';
import { adjusted, axisLine, parabolaAlong } from './line.js';
import type { Parabola } from './line.js';

/** A parameter is too small a guide to itself if a move of its whole size changes the loss by less than this share. */
const VISIBLE = 1e-3;

/** A probe that multiplies the loss by this much has overshot whatever shape it has. */
const OVERSHOT = 100;

/** How many standard deviations of noise a probe must stand clear of. */
const CLEAR = 5;

/** A change is noise if it is this many times what the slopes explain. */
const UNEXPLAINED = 1000;

/** A loss near 0 is a difference of larger numbers. Its rounding may be this share of what a probe changes it by. */
const CANCELLATION = 1e-9;

/** What the first probes around a start have shown. */
export interface Scaling {
  /** With typical sizes raised where the start's were too small to move the loss. */
  domain: Domain;
  noise: Noise;
  /** One for each free coordinate. */
  parabolas: Parabola[];
  /** A typical change in the loss over those. */
  response: number;
}

/** A box counts as no wider than this many times a start, since wide bounds often just stand for none. */
const WIDEST_BOX = 100;

/** A parameter whose bounds leave its sign open is a location. Its box then says more about its size than its start. */
function sizedByBox(domain: Domain): Domain {
  if (!domain.bounded) return domain;
  const located = (i: number): boolean => domain.lower[i] < 0 && domain.upper[i] > 0 && domain.span(i) < Infinity;
  return domain.withTypical(
    domain.typical.map((size, i) => (located(i) ? clamp(domain.span(i), size, WIDEST_BOX * size) : size)),
  );
}

/** Probes each parameter at this share of its size, and then nearer or further until the loss responds in proportion. */
export function* measureScaling(setting: Setting, start: Estimate, share: number): Search<Scaling> {
  const domain = sizedByBox(setting.domain);
  const { f } = start;
  const lines = domain.free.map((i) => axisLine(domain, start, i));
  const spacing = 8 * domain.epsilon;
  // A point next to the start shows random noise at the price of one evaluation.
  const next = Math.sign(lines[0].room(1) - lines[0].room(-1)) || 1;
  const [[{ f: twin }], first] = yield* both(
    lines[0].probe([next * spacing * lines[0].reach]),
    together(lines.map((line) => parabolaAlong(line, share * line.reach))),
  );
  const usual = median(first.map(({ response }) => response));
  const explained = rounding(f) + (spacing / share) * first[0].response + CANCELLATION * usual;
  const scatter = twin < Infinity && Math.abs(twin - f) > UNEXPLAINED * explained ? Math.abs(twin - f) : 0;
  const noise = start.noise.size > 0 ? start.noise : { size: scatter, stepped: false };

  const detectable = CLEAR * Math.max(noise.size, rounding(f));
  const least = Math.max(VISIBLE * share * Math.abs(f), detectable);
  const most = Math.max(OVERSHOT * Math.abs(f) || Infinity, OVERSHOT * least);
  // Sizes grow no further than 1, which a start of 0 gets. Only a probe that shows nothing at all goes that whole way.
  const farthest = ({ line, response }: Parabola): number =>
    Math.max(line.reach, 1) * (response > detectable ? share : 1);
  const parabolas = yield* together(first.map((found) => adjusted(found, least, most, farthest(found))));
  const typical = domain.typical.slice();
  domain.free.forEach((i, j) => (typical[i] = Math.max(typical[i], Math.min(Math.abs(parabolas[j].step) / share, 1))));
  const responses = parabolas.map(({ response }) => response).filter((response) => response > 0);
  return { domain: domain.withTypical(typical), noise, parabolas, response: median(responses) || 0 };
}
