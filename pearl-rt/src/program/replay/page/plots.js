// Plots over time, which all show the same stretch of it.
// A point is [seconds, value] or [seconds, last, lowest, highest], and holds until the next.

const GUTTER = { left: 70, right: 14, top: 10, bottom: 22 };
const DAY = 86400;
const TIME_STEPS = [0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200];
const SHORTEST_VIEW = 0.005;

/** The number of entries whose first element is at most `time`. @param {number[][]} entries */
function countUntil(entries, time) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** 1, 2 or 5 times a power of ten, and at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

/** As the table gives its times. With `step`, only what tells one tick from the next. */
function timeLabel(time, step = 0) {
  const { scale, start } = data.run;
  if (scale === "seconds") return `${Number(time.toFixed(3))} s`;
  const [day, clock] = new Date(Math.round((start + time) * 1000)).toISOString().slice(0, -1).split("T");
  const date = scale === "date" ? day : `day ${Math.floor((start + time) / DAY) + 1}`;
  if (step === 0) return `${date} ${clock.replace(".000", "")}`;
  return clock === "00:00:00.000" ? date : clock.slice(0, step < 1 ? 12 : step < 60 ? 8 : 5);
}

class Plots {
  constructor() {
    this.end = Math.max(data.run.end, SHORTEST_VIEW);
    [this.from, this.to] = [0, this.end];
    this.range = make("output");
    this.plots = [];
    for (const event of ["scroll", "resize"]) addEventListener(event, () => this.draw());
    addEventListener("beforeprint", () => this.draw(true));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.show(this.from, this.to));
  }

  tools() {
    const middle = () => (this.from + this.to) / 2;
    const move = (part) => this.show(...[this.from, this.to].map((time) => time + part * (this.to - this.from)));
    return make(
      "div.tools",
      button("button", "Zoom in", () => this.zoom(middle(), 0.5)),
      button("button", "Zoom out", () => this.zoom(middle(), 2)),
      button("button", "Earlier", () => move(-0.5)),
      button("button", "Later", () => move(0.5)),
      button("button", "All", () => this.show(0, this.end)),
      this.range,
      ["expected", "actual", "differs"].map((name) => make(`span.key.${name}`, name)),
    );
  }

  add(plot) {
    this.plots.push(plot);
    return plot.figure;
  }

  zoom(around, factor) {
    this.show(around - (around - this.from) * factor, around + (this.to - around) * factor);
  }

  show(from, to) {
    const length = Math.min(Math.max(to - from, SHORTEST_VIEW), this.end);
    this.from = Math.min(Math.max(from, 0), this.end - length);
    this.to = this.from + length;
    this.range.textContent = `${timeLabel(this.from)} to ${timeLabel(this.to)}`;
    for (const plot of this.plots) plot.drawnWidth = 0;
    this.draw();
  }

  /** Only those in sight are drawn, so that their number costs nothing. */
  draw(all = false) {
    const due = this.plots.filter((plot) => {
      const { top, bottom, width } = plot.canvas.getBoundingClientRect();
      return width !== plot.drawnWidth && (all || (bottom > -200 && top < innerHeight + 200));
    });
    for (const plot of due) plot.draw();
  }
}

class Plot {
  /** @param {Plots} view @param {{label: string, points: number[][], colour: string, width: number}[]} lines */
  constructor(view, name, remark, lines, marks) {
    this.view = view;
    this.lines = lines;
    this.marks = marks ?? [];
    this.canvas = document.createElement("canvas");
    this.readout = make("output");
    const caption = make("figcaption", make("span.name", name), remark, this.readout);
    this.figure = make(marks ? "figure" : "figure.input", caption, this.canvas);
    this.canvas.role = "img";
    this.canvas.ariaLabel = `${name} over time`;
    this.listen();
  }

  listen() {
    const { canvas, view } = this;
    const timeAt = (event) => {
      const { left, width } = canvas.getBoundingClientRect();
      const part = (event.clientX - left - GUTTER.left) / (width - GUTTER.left - GUTTER.right);
      return view.from + Math.min(Math.max(part, 0), 1) * (view.to - view.from);
    };
    canvas.onpointerdown = (event) => {
      this.selection = [timeAt(event), timeAt(event)];
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      this.read(timeAt(event));
      if (!this.selection) return;
      this.selection[1] = timeAt(event);
      this.draw();
    };
    canvas.onpointerup = (event) => {
      const [from, to] = [this.selection?.[0] ?? timeAt(event), timeAt(event)].sort((one, other) => one - other);
      this.selection = null;
      if (to - from > (view.to - view.from) / 200) view.show(from, to);
      else this.draw();
    };
    canvas.onpointercancel = () => (this.selection = null);
    canvas.onpointerleave = () => (this.readout.textContent = "");
    canvas.ondblclick = () => view.show(0, view.end);
    canvas.onwheel = (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      view.zoom(timeAt(event), event.deltaY > 0 ? 1.25 : 0.8);
    };
  }

  read(time) {
    const values = this.lines.map(({ label, points }) => {
      const [, last = null, low, high] = points[countUntil(points, time) - 1] ?? [];
      if (low !== high) return `${label} ${brief(low)} to ${brief(high)}`;
      return `${label} ${last === null ? "not known" : brief(last)}`;
    });
    this.readout.textContent = `${timeLabel(time)}: ${values.join(", ")}`;
  }

  inSight(points) {
    return points.slice(Math.max(countUntil(points, this.view.from) - 1, 0), countUntil(points, this.view.to));
  }

  colour(name) {
    this.canvas.style.color = `var(--${name})`;
    return getComputedStyle(this.canvas).color;
  }

  draw() {
    const { width, height } = this.canvas.getBoundingClientRect();
    const { from, to } = this.view;
    this.drawnWidth = width;
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    const lines = this.lines.map((line) => ({ ...line, points: this.inSight(line.points) }));
    const [low, high] = extent(lines);
    const [right, bottom] = [width - GUTTER.right, height - GUTTER.bottom];
    const x = (time) => GUTTER.left + ((Math.min(Math.max(time, from), to) - from) / (to - from)) * (right - GUTTER.left);
    const y = (value) => bottom - 3 - ((value - low) / (high - low)) * (bottom - GUTTER.top - 6);
    const shade = ([start, end]) => pen.fillRect(x(start) - 1, GUTTER.top, x(end) - x(start) + 2, bottom - GUTTER.top);

    this.drawAxes(pen, x, y, [low, high], bottom);
    const marks = this.marks.filter(([start, end]) => end >= from && start <= to);
    pen.fillStyle = this.colour("failed");
    // The bar above the plot shows a single difference that the lines would hide.
    for (const [start, end] of marks) pen.fillRect(x(start) - 3, GUTTER.top - 5, x(end) - x(start) + 6, 5);
    pen.globalAlpha = 0.3;
    marks.forEach(shade);
    pen.fillStyle = this.colour("faint");
    if (this.selection) shade([Math.min(...this.selection), Math.max(...this.selection)]);
    pen.globalAlpha = 1;
    for (const line of lines) {
      pen.fillStyle = this.colour(line.colour);
      drawSteps(pen, line, (time) => Math.round(x(time)), y);
    }
  }

  drawAxes(pen, x, y, [low, high], bottom) {
    const { from, to } = this.view;
    const [rule, faint] = [this.colour("rule"), this.colour("faint")];
    const tick = (label, labelAt, line) => {
      pen.fillStyle = rule;
      pen.fillRect(...line);
      pen.fillStyle = faint;
      pen.fillText(label, ...labelAt);
    };
    const multiples = (step, first, last) => {
      const [start, end] = [Math.ceil(first / step), Math.floor(last / step)];
      return Array.from({ length: Math.min(end - start + 1, 50) }, (_, index) => (start + index) * step);
    };
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "right", textBaseline: "middle" });
    for (const value of multiples(roundStep((high - low) / 4), low, high)) {
      tick(brief(value), [GUTTER.left - 8, y(value)], [x(from), Math.round(y(value)), x(to) - x(from), 1]);
    }
    const least = ((to - from) * 110) / (x(to) - x(from));
    const onClock = TIME_STEPS.find((step) => step >= least) ?? DAY * Math.ceil(least / DAY);
    const step = data.run.scale === "seconds" ? roundStep(least) : onClock;
    for (const time of multiples(step, data.run.start + from, data.run.start + to).map((it) => it - data.run.start)) {
      pen.textAlign = x(to) - x(time) < 25 ? "right" : "center";
      tick(timeLabel(time, step), [x(time), bottom + 11], [Math.round(x(time)), GUTTER.top, 1, bottom - GUTTER.top]);
    }
  }
}

/** The lowest and the highest value of the lines, which are never equal. */
function extent(lines) {
  let [low, high] = [Infinity, -Infinity];
  for (const [, last, lowest = last, highest = last] of lines.flatMap((line) => line.points)) {
    if (lowest !== null) [low, high] = [Math.min(low, lowest), Math.max(high, highest)];
  }
  if (low > high) return [0, 1];
  const room = Math.max(1, Math.abs(low) / 100);
  return low === high ? [low - room, high + room] : [low, high];
}

/** One bar for each column of pixels in which the value changes, and one for each stretch in which it stays. */
function drawSteps(pen, { points, width }, x, y) {
  const bar = (left, right, low, high) =>
    pen.fillRect(left - width / 2, y(high) - width / 2, right - left + width, y(low) - y(high) + width);
  let [low, high] = [Infinity, -Infinity];
  points.forEach(([time, last, lowest = last, highest = last], index) => {
    if (lowest !== null) [low, high] = [Math.min(low, lowest), Math.max(high, highest)];
    const [left, right] = [x(time), x(points[index + 1]?.[0] ?? Infinity)];
    if (left === right && index + 1 < points.length) return;
    if (low <= high) bar(left, left, low, high);
    // Where points were merged, the value lay anywhere in their range.
    if (lowest !== null) bar(left, right, lowest, highest);
    [low, high] = last === null ? [Infinity, -Infinity] : [last, last];
  });
}
