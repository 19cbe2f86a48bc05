import uPlot from "./webjars/uplot/1.6.30/dist/uPlot.esm.js";
import { count, duration } from "./format.js";

const FONT = "system-ui, sans-serif";
const LABELS = {
  EXPIRE_KEY: "expired",
  SLOW_DATABASE: "DB slow",
  BREAK_DATABASE: "DB broken",
  FREEZE_REDIS: "Redis frozen",
};

const powersOfTen = (top) => [1, 10, 100, 1e3, 1e4, 1e5, 1e6].filter((power) => power <= top);

const MEASURES = {
  queries: {
    format: count,
    range: (peak) => [0, Math.max(5, Math.ceil(peak * 1.15))],
    scale: {},
    axis: { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000], space: 24 },
    series: (colour) => ({ fill: colour, width: 0, paths: uPlot.paths.bars({ size: [0.8, 24] }) }),
  },
  p99Millis: {
    format: duration,
    range: (peak) => [0.1, 10 ** Math.ceil(Math.log10(Math.max(1000, peak * 1.5)))],
    scale: { distr: 3 },
    axis: { splits: (plot, axis, bottom, top) => powersOfTen(top), filter: (plot, splits) => splits },
    series: (colour) => ({ fill: () => `${colour()}22`, width: 2 }),
  },
};

/** Plots one measure of one side, second by second, with the troubles shaded behind it. */
export class Chart {
  #element;
  #name;
  #plot;
  #events = [];
  #seconds = 60;
  #peak = 0;

  constructor(element) {
    this.#element = element;
    this.#name = element.dataset.chart;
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
      padding: [18, 14, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [0, this.#seconds] },
        y: { ...measure.scale, range: () => measure.range(this.#peak) },
      },
      axes: [
        { ...axis, size: 26, grid: { show: false }, values: (plot, splits) => splits.map((s) => `${s} s`) },
        { ...axis, ...measure.axis, size: 52, values: (plot, splits) => splits.map(measure.format) },
      ],
      series: [{}, { stroke: colour, points: { show: false }, ...measure.series(colour) }],
      hooks: { drawAxes: [(plot) => this.#drawEvents(plot)] },
    };
    this.#plot = new uPlot(options, [[0], [null]], element);
    new ResizeObserver(() => this.#plot.setSize(this.#size())).observe(element);
  }

  /** Shows one side of a run, on a scale that fits both sides. */
  show(run, side) {
    const values = (tally) => tally.seconds.map((second) => second[this.#name]);
    const own = values(run[side]);
    this.#peak = Math.max(0, ...values(run.spring), ...values(run.stampede));
    this.#seconds = run.load.seconds;
    this.#events = run.events;
    this.#plot.setData([[0, ...own.map((value, second) => second + 0.5)], [null, ...own]]);
    const highest = MEASURES[this.#name].format(Math.max(0, ...own));
    this.#element.setAttribute("aria-label", `At most ${highest} in any of ${own.length} seconds`);
  }

  #drawEvents({ ctx, bbox, valToPos }) {
    const unit = devicePixelRatio;
    const right = bbox.left + bbox.width;
    let taken = 0;
    ctx.save();
    ctx.font = `${11 * unit}px ${FONT}`;
    ctx.textAlign = "left";
    ctx.textBaseline = "top";
    for (const { trouble, atSecond, seconds } of this.#events) {
      const from = valToPos(atSecond, "x", true);
      const to = Math.min(right, valToPos(atSecond + seconds, "x", true));
      ctx.fillStyle = this.#colour("--band");
      ctx.fillRect(from, bbox.top, to - from, bbox.height);
      ctx.fillStyle = this.#colour("--muted");
      ctx.fillRect(from, bbox.top, unit, bbox.height);
      // Labels go above the plot, and one that would cover its neighbour is left out.
      const width = ctx.measureText(LABELS[trouble]).width;
      const left = Math.min(from, ctx.canvas.width - width);
      if (left >= taken) {
        ctx.fillText(LABELS[trouble], left, bbox.top - 13 * unit);
        taken = left + width + 4 * unit;
      }
    }
    ctx.restore();
  }

  #colour(variable) {
    return getComputedStyle(this.#element).getPropertyValue(variable).trim();
  }

  #size() {
    return { width: this.#element.clientWidth, height: this.#element.clientHeight };
  }
}
