const GAP = 4;

const overlap = (one, other) => one.left < other.right + GAP && other.left < one.right + GAP;

/** The names of the troubles, in as many rows above a plot as it takes for none to cover another. */
export class Labels {
  element = Object.assign(document.createElement("div"), { className: "labels" });

  /** Takes each label's text, and its distance in pixels from the chart's left edge. */
  show(labels) {
    this.element.replaceChildren();
    const placed = [];
    for (const { text, x } of labels) {
      const span = Object.assign(document.createElement("span"), { textContent: text });
      this.element.append(span);
      const width = span.offsetWidth;
      const leftward = x + width > this.element.clientWidth;
      const left = leftward ? x - width + 1 : x;
      const label = { text, left, right: left + width, row: 0 };
      const neighbours = placed.filter((other) => overlap(label, other));
      // Repeats in quick succession share a name, which keeps the rows few.
      if (neighbours.some((other) => other.text === text)) {
        span.remove();
        continue;
      }
      while (neighbours.some((other) => other.row === label.row)) label.row++;
      placed.push(label);
      span.classList.toggle("leftward", leftward);
      Object.assign(span.style, { left: `${left}px`, top: `${label.row}lh` });
    }
    this.element.style.setProperty("--rows", 1 + Math.max(0, ...placed.map((label) => label.row)));
  }
}
