"use strict";
// Kept lines: those folded into the bars between hunks, and their twins in the left column.

const STEP = 20;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// The lines that one bar hides, from `top` up to `bottom`. The report may lack the middle ones.
class Gap {
  static #known = new WeakMap();

  static of(bar) {
    if (!Gap.#known.has(bar)) Gap.#known.set(bar, new Gap(bar));
    return Gap.#known.get(bar);
  }

  constructor(bar) {
    this.head = bar.dataset.head?.split("\n") ?? [];
    this.tail = bar.dataset.tail?.split("\n") ?? [];
    this.bar = bar;
    this.top = 0;
    this.bottom = this.count = Number(bar.dataset.count);
  }

  line(index) {
    if (index < this.top || index >= this.bottom) return undefined;
    return this.head[index] ?? this.tail[index - this.count + this.tail.length];
  }

  down(most) {
    const start = this.top;
    const rows = [];
    for (; this.top < start + most && this.line(this.top); this.top++) rows.push(this.#row(this.top));
    this.#show("beforebegin", rows);
  }

  up(most) {
    const end = this.bottom;
    const rows = [];
    for (; this.bottom > end - most && this.line(this.bottom - 1); this.bottom--) {
      rows.push(this.#row(this.bottom - 1));
    }
    this.#show("afterend", rows.reverse());
  }

  all() {
    this.down(Infinity);
    this.up(Infinity);
  }

  // From the nearer end that reaches the line, with a few more past it.
  reveal(index) {
    if (!this.line(index)) return;
    const [above, below] = [index - this.top, this.bottom - 1 - index];
    const whole = this.head.length === this.count;
    if (whole ? above <= below : index < this.head.length) this.down(above + 4);
    else this.up(below + 4);
  }

  // A line is HTML that was escaped when the report was written.
  #row(index) {
    const [old, now] = [this.bar.dataset.old, this.bar.dataset.new].map((first) => Number(first) + index);
    const id = `${this.bar.closest(".file").id}R${now}`;
    // With no old number, ignored changes have joined or split lines, and only the new ones are known.
    const cells = (this.line(index) + (old ? "" : "\f")).replace("\f", '</code><code class="twin">');
    return `<div class="row kept" id="${id}"${old ? ` data-o="${old}"` : ""} data-n="${now}"><code>${cells}</code></div>`;
  }

  #show(where, rows) {
    if (!rows.length) return;
    const { bar } = this;
    const group = Object.assign(document.createElement("div"), { className: "expanded", tabIndex: -1 });
    group.innerHTML = rows.join("");
    if (document.documentElement.classList.contains("split")) addTwins(group);
    bar.insertAdjacentElement(where, group);

    const left = this.bottom - this.top;
    const reachable = { down: this.line(this.top), up: this.line(this.bottom - 1) };
    reachable.all = reachable.down ?? reachable.up;
    for (const button of bar.querySelectorAll("button")) {
      if (reachable[button.dataset.expand]) continue;
      if (button === document.activeElement) group.focus({ preventScroll: true });
      button.hidden = true;
    }
    const label = bar.querySelector("small");
    label.textContent = bar.dataset.old ? counted(left, "unchanged line") : `${counted(left, "line")} with ignored changes`;
    if (!reachable.all) label.append(", left out for size");
    label.classList.toggle("absent", !reachable.all);
    bar.hidden = !left;
  }
}

function gapBars(within) {
  return within.querySelectorAll(".bar[data-count]");
}

function addExpanders(bar) {
  const buttons = document.getElementById("expanders").content.firstChild.cloneNode(true);
  const [down, up] = buttons.children;
  const short = bar.dataset.count <= STEP;
  if (short || !bar.previousElementSibling) down.remove();
  if (short || !bar.nextElementSibling) up.remove();
  bar.prepend(buttons);
}

function addTwins(within) {
  for (const code of within.querySelectorAll(".kept > code:only-child")) {
    const twin = code.cloneNode(true);
    twin.className = "twin";
    twin.ariaHidden = "true";
    code.after(twin);
  }
}

// The row of a line on the old (L) or new (R) side, unfolded if need be.
function findRow(file, side, number) {
  for (const bar of gapBars(file)) {
    const index = number - (side === "L" ? bar.dataset.old : bar.dataset.new);
    if (index >= 0 && index < bar.dataset.count) Gap.of(bar).reveal(index);
  }
  return file.querySelector(`.row[data-${side === "L" ? "o" : "n"}="${number}"]`);
}
