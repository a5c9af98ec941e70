// Draws the curves of groups: in one chart if colours can tell them apart, and otherwise the worst in a panel each.
import { mapValues } from '../../support/records.js';
import { whole } from '../output/words.js';
import { axisFor, columnsFor, filled, near, observedSeries } from './axes.js';
import type { Observed } from './axes.js';
import { rowsToDraw } from './linear.js';
import type { Chart, Section, Series } from './report.js';

/** As many as draw.ts has colours. */
const MOST_COLOURED = 8;

/** Eight rows of three, which is as many as anyone looks through. */
const MOST_PANELS = 24;

/** A group's points, and those of its curve: about one for each pixel of a panel. */
const POINTS = 300;

type Columns = Record<string, Float64Array>;

export interface Group {
  title: string;
  /** Those of its rows that can be drawn, which are at least one. */
  rows: number[];
  /** Its curve at new rows. It is NaN if the group has no fit. */
  predict(columns: Columns): Float64Array;
}

/** The rows that are drawn, with the curve at each. */
type Drawn = Group & { fitted: Map<number, number> };

function columnsAt(data: Observed, column: (values: Float64Array, name: string) => Float64Array): Columns {
  return mapValues(columnsFor(data), column);
}

function thinned(data: Observed, group: Group): Drawn {
  const own = (values: Float64Array): Float64Array => Float64Array.from(group.rows, (i) => values[i]);
  const predicted = group.predict(columnsAt(data, own));
  const kept = rowsToDraw({ observed: own(data.observed), predicted }, POINTS);
  const fitted = new Map(kept.map((k) => [group.rows[k], predicted[k]]));
  return { ...group, rows: [...fitted.keys()], fitted };
}

/** The column that the curves run along, if there is just one. A patient's dose is a column too, but does not vary. */
function abscissaOf({ inputs }: Observed, groups: Group[]): string | undefined {
  const names = Object.keys(inputs);
  const varying = names.filter((name) =>
    groups.some(({ rows }) => rows.some((i) => inputs[name][i] !== inputs[name][rows[0]])),
  );
  return varying.length > 1 ? undefined : (varying.at(0) ?? names.at(0));
}

/** A lone group is drawn as a single fit is. Among others, it has one colour and one entry in the legend. */
function styled(groups: Drawn[], seriesOf: (group: Drawn) => [points: Series, ...lines: Series[]]): Series[] {
  if (groups.length === 1) return seriesOf(groups[0]);
  return groups.flatMap((group, colour) =>
    seriesOf(group).map((series, k) => ({ ...series, label: group.title, colour, unlisted: k > 0 })),
  );
}

const pointsOf = (data: Observed, { fitted }: Drawn, rows: (number | undefined)[]): Series =>
  observedSeries(
    data,
    rows.map((i) => (i !== undefined && fitted.has(i) ? i : undefined)),
  );

function curvesAlong(data: Observed, name: string, groups: Drawn[]): Omit<Chart, 'title' | 'yLabel'> {
  const all = groups.flatMap(({ rows }) => rows);
  const { rows, axis, values } = filled(axisFor(data, name, data.inputs[name], all), POINTS);
  const tamed = near(groups.flatMap(({ fitted }) => [...fitted].flatMap(([i, fit]) => [data.observed[i], fit])));
  const series = styled(groups, (group) => {
    const points = pointsOf(data, group, rows);
    const [first, last] = [points.y.findIndex(Number.isFinite), points.y.findLastIndex(Number.isFinite)];
    const columns = columnsAt(data, (own, other) => (other === name ? values : values.map(() => own[group.rows[0]])));
    const y = Array.from(group.predict(columns), (at, k) => (k < first || k > last ? NaN : tamed(at)));
    return [points, { label: 'fit', y, style: 'line', colour: 1 }];
  });
  return { ...axis, series };
}

/** With several columns there is no one curve, so the data are drawn against what it predicts for them. */
function againstFit(data: Observed, groups: Drawn[]): Omit<Chart, 'title' | 'yLabel'> {
  const places = groups.flatMap(({ fitted }) => [...fitted]).sort(([, a], [, b]) => a - b);
  const [rows, x] = [places.map(([row]) => row), places.map(([, fit]) => fit)];
  const series = styled(groups, (group) => [pointsOf(data, group, rows)]);
  return { xLabel: `fitted ${data.target}`, x, series: [...series, { label: 'a perfect fit', y: x, style: 'guide' }] };
}

function chartsOf(data: Observed, groups: Group[]): Chart[] {
  const name = abscissaOf(data, groups);
  const drawn = groups
    .map((group) => thinned(data, group))
    .filter(({ fitted }) => name !== undefined || [...fitted.values()].every(Number.isFinite));
  const chart = (title: string, members: Drawn[], size: Chart['size']): Chart => ({
    ...(name === undefined ? againstFit(data, members) : curvesAlong(data, name, members)),
    title,
    yLabel: data.target,
    size,
  });
  if (groups.length > MOST_COLOURED) return drawn.map((group) => chart(group.title, [group], 'small'));
  return drawn.length > 0 ? [chart('The data and the curves', drawn, 'wide')] : [];
}

export interface Grouping {
  /** Each row's group, from 0, or -1 for a row that is not to be drawn. */
  groupOf: ArrayLike<number>;
  /** How badly each group is fitted, and which are the worst by that, in words. */
  misfit: ArrayLike<number>;
  measure: string;
  describe(group: number): Omit<Group, 'rows'>;
}

/** The rows of each group that has any to draw. */
function membersOf({ observed, inputs }: Observed, { groupOf }: Grouping): Map<number, number[]> {
  const [columns, members] = [[observed, ...Object.values(inputs)], new Map<number, number[]>()];
  for (let i = 0; i < observed.length; i++) {
    if (groupOf[i] < 0 || !columns.every((values) => Number.isFinite(values[i]))) continue;
    if (!members.get(groupOf[i])?.push(i)) members.set(groupOf[i], [i]);
  }
  return members;
}

export function groupsSection(heading: string, data: Observed, grouping: Grouping): Section {
  const { misfit, measure } = grouping;
  const all = [...membersOf(data, grouping)];
  const inPanels = all.length > MOST_COLOURED;
  if (inPanels) all.sort(([a], [b]) => misfit[b] - misfit[a] || 0);
  const groups = all.slice(0, MOST_PANELS).map(([group, rows]) => ({ ...grouping.describe(group), rows }));
  const which = groups.length < all.length ? `The ${groups.length} worst of ${whole(all.length)} groups` : 'Each group';
  const sentences = [
    ...(inPanels ? [`${which}, with the worst first: ${measure}.`] : []),
    ...(groups.some(({ rows }) => rows.length > POINTS) ? [`At most ${POINTS} rows of a group are drawn.`] : []),
  ];
  return { heading, caption: sentences.join(' '), charts: () => chartsOf(data, groups) };
}
