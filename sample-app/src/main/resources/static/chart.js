import uPlot from "./webjars/uplot/1.6.30/dist/uPlot.esm.js";
import { TROUBLES, count, duration } from "./format.js";
import { Labels } from "./labels.js";

const FONT = "system-ui, sans-serif";

const powersOfTen = (top) => [1, 10, 100, 1e3, 1e4, 1e5, 1e6].filter((power) => power <= top);

// In a second in which no call ends there is no latency. A line would skip a point between two such gaps.
const lonePoints = ({ data: [, values] }) =>
  [...values.keys()].filter((at) => values[at] != null && values[at - 1] == null && values[at + 1] == null);

const MEASURES = {
  queries: {
    format: count,
    // A bar of no height would still be drawn as a line, and pass for one query.
    plotted: (value) => value || null,
    range: (peak) => [0, Math.max(5, Math.ceil(peak * 1.15))],
    scale: {},
    axis: { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000], space: 24 },
    series: (colour) => ({ fill: colour, width: 0, paths: uPlot.paths.bars({ size: [0.8, 24] }) }),
  },
  p99Millis: {
    format: duration,
    plotted: (value) => value,
    range: (peak) => [0.1, 10 ** Math.ceil(Math.log10(Math.max(1000, peak * 1.5)))],
    scale: { distr: 3 },
    axis: { splits: (plot, axis, bottom, top) => powersOfTen(top), filter: (plot, splits) => splits },
    series: (colour) => ({
      fill: () => `${colour()}22`,
      width: 2,
      points: { show: false, filter: lonePoints, size: 5, fill: colour },
    }),
  },
};

/** Plots one measure of one side, second by second, with the troubles shaded behind it. */
export class Chart {
  #element;
  #name;
  #labels = new Labels();
  #area = Object.assign(document.createElement("div"), { className: "plot" });
  #plot;
  #events = [];
  #seconds = 60;
  #peak = 0;

  constructor(element) {
    this.#element = element;
    this.#name = element.dataset.chart;
    element.append(this.#labels.element, this.#area);
    const measure = MEASURES[this.#name];
    const colour = () => this.#colour("--side");
    const axis = {
      font: `11px ${FONT}`,
      stroke: () => this.#colour("--muted"),
      grid: { stroke: () => this.#colour("--line"), width: 1 },
      ticks: { show: false },
    };
    const options = {
      ...this.#size(),
      padding: [6, 14, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [0, this.#seconds] },
        y: { ...measure.scale, range: () => measure.range(this.#peak) },
      },
      axes: [
        { ...axis, size: 22, grid: { show: false }, incrs: [1, 2, 5, 10, 20, 30, 60], values: (plot, splits) => splits.map((s) => `${s} s`) },
        { ...axis, ...measure.axis, size: 52, values: (plot, splits) => splits.map(measure.format) },
      ],
      series: [{}, { stroke: colour, points: { show: false }, ...measure.series(colour) }],
      hooks: { drawAxes: [(plot) => this.#drawEvents(plot)] },
    };
    this.#plot = new uPlot(options, [[0], [null]], this.#area);
    new ResizeObserver(() => this.#plot.setSize(this.#size())).observe(this.#area);
  }

  /** Shows one side of a run, on a scale that fits both sides. */
  show(run, side) {
    const values = (tally) => tally.seconds.map((second) => second[this.#name]);
    const own = values(run[side]);
    this.#peak = Math.max(0, ...values(run.spring), ...values(run.stampede));
    // The last calls may end after the run's time is up.
    this.#seconds = Math.max(run.load.seconds, own.length);
    this.#events = run.events.filter((event) => event.atSecond <= this.#seconds);
    const { plotted, format } = MEASURES[this.#name];
    this.#plot.setData([[0, ...own.map((value, second) => second + 0.5)], [null, ...own.map(plotted)]]);
    const highest = format(Math.max(0, ...own));
    this.#element.setAttribute("aria-label", `At most ${highest} in any of ${own.length} seconds`);
  }

  clear() {
    this.#peak = 0;
    this.#events = [];
    this.#plot.setData([[0], [null]]);
    this.#element.setAttribute("aria-label", "No run");
  }

  #drawEvents({ ctx, bbox, valToPos }) {
    const right = bbox.left + bbox.width;
    ctx.save();
    for (const { atSecond, seconds } of this.#events) {
      const from = valToPos(atSecond, "x", true);
      const to = Math.min(right, valToPos(atSecond + seconds, "x", true));
      ctx.fillStyle = this.#colour("--band");
      ctx.fillRect(from, bbox.top, to - from, bbox.height);
      ctx.fillStyle = this.#colour("--muted");
      ctx.fillRect(from, bbox.top, devicePixelRatio, bbox.height);
    }
    ctx.restore();
    this.#labels.show(
      this.#events.map(({ trouble, atSecond }) => ({
        text: TROUBLES[trouble],
        x: valToPos(atSecond, "x", true) / devicePixelRatio,
      })),
    );
  }

  #colour(variable) {
    return getComputedStyle(this.#element).getPropertyValue(variable).trim();
  }

  #size() {
    return { width: this.#area.clientWidth, height: this.#area.clientHeight };
  }
}
