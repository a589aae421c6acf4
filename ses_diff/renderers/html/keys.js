// The keyboard: where the reader is, and what each key does from there.

const LINES = ".row, summary";
const FILES = ".file > summary, .folded-files:not([open]) > summary";
const KEYS = {
  j: () => step(LINES, true, "nearest"),
  k: () => step(LINES, false, "nearest"),
  n: () => stepToChangeOrMatch(true),
  N: () => stepToChangeOrMatch(false),
  "]": () => step(FILES, true),
  "[": () => step(FILES, false),
  "}": () => step(".quoted[id]", true),
  "{": () => step(".quoted[id]", false),
  v: () => toggleViewed(currentFile()),
  c: startComment,
  "/": () => byId("search").select(),
  f: () => byId("filter").select(),
  e: expandFile,
  x: foldFile,
  o: toggleFolds,
  l: linkToLine,
  s: () => setView(root.classList.contains("split") ? "unified" : "split"),
  t: toggleTheme,
  "?": () => byId("keys").showModal(),
};

function onKey(event) {
  const { key, target } = event;
  // Many keyboards need AltGr or Option for brackets, and AltGr may come as Ctrl with Alt.
  const isBracket = "[]{}".includes(key) && event.altKey;
  const isShortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !isBracket);
  if (isShortcut || event.isComposing || document.querySelector("dialog[open]") || target.matches("textarea")) return;
  if (key === "Escape" && target !== byId("filter")) {
    byId("search").value = "";
    byId("search").blur();
    search();
  } else if (target === byId("search")) {
    if (key !== "Enter") return;
    target.blur();
    stepToChangeOrMatch(!event.shiftKey);
  } else if (target === byId("filter")) {
    if (key === "Escape") target.blur();
    else if (key === "Enter") visit(firstFile()?.firstElementChild);
    else return;
  } else if (Object.hasOwn(KEYS, key) && byId("use-keys").checked) {
    KEYS[key]();
  } else return;
  event.preventDefault();
}

// What has the focus, unless it was scrolled away; else what is at the top. Above the files, nothing.
function place() {
  const main = byId("changes");
  const focused = document.activeElement;
  if (main.contains(focused)) {
    const { top, bottom } = focused.getBoundingClientRect();
    const stuck = focused.matches(".file > summary") && focused.parentElement.getBoundingClientRect().top < 0;
    if (bottom > 0 && top < innerHeight && !stuck) return focused;
  }
  return inSight();
}

function inSight() {
  const { top, left, width } = byId("changes").getBoundingClientRect();
  const edge = byId("toolbar").offsetHeight;
  if (top > edge) return null;
  // The second point is for when the first falls between two files.
  const seen = [60, 80].map((depth) => document.elementFromPoint(left + width / 2, edge + depth));
  return seen.find((element) => element?.closest(".file, main > *")) ?? null;
}

function firstFile() {
  return document.querySelector(".file:not([hidden])");
}

function currentFile() {
  return place()?.closest(".file") ?? nextStop(".file", true);
}

// The next or the previous element that matches, passing over all that is folded or filtered out.
function nextStop(selector, forward) {
  const walker = document.createTreeWalker(byId("changes"), NodeFilter.SHOW_ELEMENT, (element) => {
    const isFolded = element.parentElement?.matches("details:not([open])") && !element.matches("summary");
    if (element.hidden || isFolded || element.matches(":root:not(.split) .old-only")) return NodeFilter.FILTER_REJECT;
    return element.matches(selector) ? NodeFilter.FILTER_ACCEPT : NodeFilter.FILTER_SKIP;
  });
  walker.currentNode = place() ?? byId("changes");
  return forward ? walker.nextNode() : walker.previousNode();
}

function step(selector, forward, block) {
  visit(nextStop(selector, forward), block);
}

// Matches are also found in what is folded, and the first follows the last.
function stepToChangeOrMatch(forward) {
  if (!byId("search").value) return step(".change", forward);
  const matches = [...document.querySelectorAll(".file:not([hidden]) .match")];
  if (!forward) matches.reverse();
  const way = forward ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
  const from = place() ?? byId("changes");
  visit(matches.find((row) => from.compareDocumentPosition(row) & way) ?? matches[0], "center");
}

function search() {
  const wanted = byId("search").value;
  const cased = (text) => (wanted === wanted.toLowerCase() ? text.toLowerCase() : text);
  for (const row of document.querySelectorAll(".match")) row.classList.remove("match");
  const rows = wanted ? [...document.querySelectorAll(".file:not([hidden]) .row")] : [];
  const found = rows.filter((row) => [...row.children].some((cell) => cased(cell.textContent).includes(wanted)));
  for (const row of found) row.classList.add("match");
  byId("found").textContent = wanted && counted(found.length, "line");
}

function unfoldAround(element) {
  for (let fold = element.parentElement; (fold = fold.closest("details")); fold = fold.parentElement) fold.open = true;
}

function visit(stop, block = "start") {
  if (!stop) return;
  const header = stop.matches("summary");
  const shown = header ? stop.parentElement : stop;
  unfoldAround(shown);
  if (!header) stop.tabIndex = -1;
  stop.focus({ preventScroll: true });
  getSelection().removeAllRanges();
  // A file's header sticks to the top of the window, so only the file itself tells where it starts.
  const isStuck = shown.getBoundingClientRect().top < byId("toolbar").offsetHeight;
  if (block === "nearest" && !(header && isStuck)) keepScrolled(() => stop.scrollIntoView({ block }));
  else keepScrolled(() => shown.scrollIntoView({ block: header ? "start" : block }));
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
  const list = place()?.closest(".folded-files > summary")?.parentElement;
  const folds = list ? [list] : [...(currentFile()?.querySelectorAll(".fold") ?? [])];
  const open = folds.some((fold) => !fold.open);
  keepingPlace(() => folds.forEach((fold) => (fold.open = open)));
}

// The line that the reader is on, or else the first change below.
function currentRow() {
  const here = place();
  return here?.closest(".row") ?? (here?.closest(".change, .hunk") ?? currentFile())?.querySelector(".change > .row[id]");
}

function linkToLine() {
  const row = currentRow();
  if (row?.id) lightRow(row);
}
