// The keyboard: where the reader is, and what each key does from there.

const HUNKS = ".file[open]:not([hidden]) .hunk:not(.fold:not([open]) > *)";
const KEYS = {
  n: () => step(".file:not([hidden]) > summary", true),
  p: () => step(".file:not([hidden]) > summary", false),
  j: () => step(HUNKS, true),
  k: () => step(HUNKS, false),
  e: expandFile,
  x: foldFile,
  o: toggleFolds,
  l: linkToHunk,
  "/": () => byId("filter").select(),
  v: () => setView(root.classList.contains("split") ? "unified" : "split"),
  t: toggleTheme,
  "?": () => byId("keys").showModal(),
};

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || byId("keys").open) return;
  if (event.target === byId("filter")) {
    if (event.key === "Escape") event.target.blur();
    else if (event.key === "Enter") visit(firstFile()?.firstElementChild);
    else return;
  } else if (Object.hasOwn(KEYS, event.key) && byId("use-keys").checked) {
    KEYS[event.key]();
  } else return;
  event.preventDefault();
}

// What has the focus, unless it was scrolled away; else what is at the top. Above the files, nothing.
function place() {
  const main = byId("changes");
  const focused = document.activeElement;
  if (main.contains(focused)) {
    const { top, bottom } = focused.getBoundingClientRect();
    const stuck = focused.matches("summary") && focused.parentElement.getBoundingClientRect().top < 0;
    if (bottom > 0 && top < innerHeight && !stuck) return focused;
  }
  const { top, left, width } = main.getBoundingClientRect();
  const edge = byId("toolbar").offsetHeight;
  if (top > edge) return null;
  // The second point is for when the first falls between two files.
  const seen = [60, 80].map((depth) => document.elementFromPoint(left + width / 2, edge + depth));
  return seen.find((element) => element?.closest(".file")) ?? null;
}

function firstFile() {
  return document.querySelector(".file:not([hidden])");
}

function currentFile() {
  return place()?.closest(".file") ?? firstFile();
}

function step(selector, forward) {
  const from = place() ?? byId("changes");
  const stops = [...document.querySelectorAll(selector)];
  const lies = (way) => (stop) => from.compareDocumentPosition(stop) & way;
  if (forward) visit(stops.find(lies(Node.DOCUMENT_POSITION_FOLLOWING)));
  else visit(stops.findLast(lies(Node.DOCUMENT_POSITION_PRECEDING)));
}

function visit(stop) {
  if (!stop) return;
  const header = stop.matches("summary");
  if (!header) stop.tabIndex = -1;
  stop.focus({ preventScroll: true });
  scrollToElement(header ? stop.parentElement : stop, "start");
}

function expandFile() {
  const file = currentFile();
  if (!file) return;
  file.open = true;
  keepingPlace(() => gapBars(file).forEach((bar) => Gap.of(bar).all()));
}

function foldFile() {
  const file = currentFile();
  if (!file) return;
  file.open = !file.open;
  visit(file.firstElementChild);
}

function toggleFolds() {
  const folds = [...(currentFile()?.querySelectorAll(".fold") ?? [])];
  const open = folds.some((fold) => !fold.open);
  keepingPlace(() => folds.forEach((fold) => (fold.open = open)));
}

function linkToHunk() {
  const row = (place()?.closest(".hunk") ?? currentFile())?.querySelector(".change > .row[id]");
  if (row) location.hash = row.id;
}
