// The controls: view, theme, filter and links. This runs before the body is read, so nothing flashes.

const root = document.documentElement;
const byId = (id) => document.getElementById(id);
const systemDark = matchMedia("(prefers-color-scheme: dark)");

// A sandboxed frame, as CI sites use, has no storage. Choices then last as long as the page.
function remembered(name, value) {
  try {
    if (value) localStorage.setItem(`ses-diff-${name}`, value);
    return localStorage.getItem(`ses-diff-${name}`);
  } catch {
    return null;
  }
}

function isDark() {
  return root.dataset.theme ? root.dataset.theme === "dark" : systemDark.matches;
}

function showTheme() {
  byId("theme").setAttribute("aria-pressed", isDark());
}

// Choosing the system's own theme goes back to following the system.
function toggleTheme() {
  const theme = isDark() ? "light" : "dark";
  const follows = (theme === "dark") === systemDark.matches;
  if (follows) delete root.dataset.theme;
  else root.dataset.theme = theme;
  remembered("theme", follows ? "system" : theme);
  showTheme();
}

function setView(view) {
  keepingPlace(() => {
    if (view === "split") addTwins(document);
    root.classList.toggle("split", view === "split");
  });
  for (const id of ["unified", "split"]) byId(id).setAttribute("aria-pressed", id === view);
  remembered("view", view);
}

function keepingPlace(change) {
  const anchor = scrollY ? place() : null;
  const before = anchor?.getBoundingClientRect().top;
  change();
  if (anchor?.offsetParent) scrollBy(0, anchor.getBoundingClientRect().top - before);
}

// In a large report, files take their true height only as they come into sight, which moves the target.
function keepScrolled(scroll) {
  const turn = (keepScrolled.turn = Symbol());
  const settle = (frames) => {
    if (keepScrolled.turn !== turn) return;
    scroll();
    if (frames) requestAnimationFrame(() => settle(frames - 1));
  };
  settle(document.body.classList.contains("large") ? 3 : 0);
}

function filterFiles() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const entries = document.querySelectorAll("nav li");
  let shown = 0;
  for (const entry of entries) {
    const file = byId(entry.firstChild.hash.slice(1));
    const name = file.querySelector("h2").textContent.toLowerCase();
    file.hidden = entry.hidden = !words.every((word) => name.includes(word));
    shown += !file.hidden;
  }
  for (const group of document.querySelectorAll(".folder, .folded-files")) {
    group.hidden = !group.querySelector("nav li:not([hidden]), .file:not([hidden])");
    if (words.length) group.open = true;
  }
  search();
  byId("matches").textContent = words.length ? `${shown} of ${entries.length}` : "";
  byId("no-match").hidden = shown > 0;
}

// f3 is the third file, f3R12 its new line 12, f3L12 its old one, and c2 the second commit.
function elementNamed(name) {
  const [, id, side, number] = name.match(/^([fc]\d+)(?:([LR])(\d+))?$/) ?? [];
  const whole = id && byId(id);
  return (whole && side && findRow(whole, side, Number(number))) || whole;
}

function unfilter(element) {
  if (!element.closest(".file")?.hidden) return;
  byId("filter").value = "";
  filterFiles();
}

function lightLink() {
  document.querySelector(".linked")?.classList.remove("linked");
  const target = elementNamed(location.hash.slice(1));
  target?.classList.add("linked");
  return target;
}

function followLink() {
  const target = lightLink();
  if (!target) return;
  unfilter(target);
  if (target.matches(".file")) target.open = true;
  visit(target.matches(".file") ? target.firstElementChild : target, target.matches(".row") ? "center" : "start");
}

const addressOf = (hash) => location.href.split("#")[0] + hash;

function lightRow(row) {
  history.replaceState(history.state, "", addressOf(`#${row.id}`));
  lightLink();
  row.tabIndex = -1;
  row.focus({ preventScroll: true });
  savePlace();
}

// The browser would remember a distance from the top, which is wrong once other lines are folded.
function savePlace() {
  const seen = inSight();
  const anchor = seen?.closest(".row[id], .file, .quoted[id]");
  history.replaceState({ id: anchor?.id, top: (anchor ?? root).getBoundingClientRect().top }, "");
}

// After Back, Forward or a reload, the reader is where they were. Only a new address leads to its link.
function arrive() {
  if (!history.state) return followLink();
  const { id, top } = history.state;
  lightLink();
  const anchor = (id && elementNamed(id)) || root;
  if (anchor !== root) {
    unfilter(anchor);
    unfoldAround(anchor);
  }
  keepScrolled(() => scrollBy(0, anchor.getBoundingClientRect().top - top));
}

function onClick(event) {
  const { target } = event;
  const link = target.closest("a:not(.skip)");
  if (target.dataset.expand) {
    Gap.of(target.closest(".bar"))[target.dataset.expand](STEP);
  } else if (target.matches(".row[id]")) {
    lightRow(target); // The text is in a child, so this is a click on a number.
  } else if (target.closest(".row")) {
    Object.assign(target.closest(".row"), { tabIndex: -1 }).focus({ preventScroll: true });
  } else if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
    event.preventDefault();
    savePlace();
    if (link.hash !== location.hash) history.pushState(null, "", addressOf(link.hash));
    followLink();
  } else if (target.closest(".file[open] > summary")) {
    // Folding a file from its stuck header would leave the reader far below it.
    const file = target.closest(".file");
    if (file.getBoundingClientRect().top < 0) file.scrollIntoView();
  }
}

// What `read` gives, with each sign such as <U+00A0> turned back into the character that it stands for.
// The signs are tagged for a moment with a noncharacter, which the page holds nowhere else.
function withRealCharacters(within, read) {
  const signs = [...within.querySelectorAll(".invisible")].map((sign) => sign.firstChild);
  for (const sign of signs) sign.insertData(1, "\uFDD0");
  const text = read();
  for (const sign of signs) sign.deleteData(1, 1);
  const character = (_, code) => String.fromCodePoint(parseInt(code, 16));
  return text.replace(/<\uFDD0U\+(\w+)>/g, character).replaceAll("\uFDD0", "");
}

// A browser would copy the sign, and would turn a real no-break space into a plain one.
function onCopy(event) {
  const field = document.activeElement.closest("input[type=search], textarea");
  const selected = () => (field ? field.value.slice(field.selectionStart, field.selectionEnd) : String(getSelection()));
  const text = withRealCharacters(document, selected);
  if (text === selected() && !text.includes("\xA0")) return;
  event.clipboardData.setData("text/plain", text);
  event.preventDefault();
}

// Side by side, a selection stays in the column where it began.
function onPointerDown({ target }) {
  const cell = target.closest(".row > *");
  if (cell) cell.closest(".lines").dataset.selecting = cell.matches("del, .twin") ? "old" : "new";
}

function markFileInSight(changes) {
  const file = changes.findLast((change) => change.isIntersecting)?.target;
  if (!file) return;
  const list = document.querySelector("nav");
  const link = list.querySelector(`[href="#${file.id}"]`);
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "location");
  if (link.closest("details:not([open])")) return;
  const below = link.offsetTop - list.scrollTop;
  if (getComputedStyle(list).position === "sticky" && (below < 0 || below > list.clientHeight - 40)) {
    list.scrollTop = link.offsetTop - list.clientHeight / 2;
  }
}

function start() {
  if (!byId("toolbar")) return;
  gapBars(document).forEach(addExpanders);
  for (const lines of document.querySelectorAll(".large .lines")) {
    lines.style.containIntrinsicHeight = `auto ${lines.dataset.rows * 1.4}rem`;
  }
  const sight = new IntersectionObserver(markFileInSight, { rootMargin: "-12% 0px -87% 0px" });
  document.querySelectorAll(".file").forEach((file) => sight.observe(file));

  for (const view of ["unified", "split"]) byId(view).onclick = () => setView(view);
  byId("theme").onclick = toggleTheme;
  byId("filter").oninput = filterFiles;
  byId("search").oninput = search;
  byId("show-keys").onclick = KEYS["?"];
  byId("hide-keys").onclick = () => byId("keys").close();
  byId("use-keys").checked = remembered("keys") !== "off";
  byId("use-keys").onchange = ({ target }) => remembered("keys", target.checked ? "on" : "off");
  systemDark.onchange = showTheme;
  addEventListener("click", onClick);
  addEventListener("pointerdown", onPointerDown);
  addEventListener("keydown", onKey);
  addEventListener("copy", onCopy);
  addEventListener("scrollend", savePlace);
  addEventListener("popstate", arrive);

  showTheme();
  if (root.classList.contains("split")) setView("split");
  startReview();
  history.scrollRestoration = "manual";
  arrive();
}

root.classList.add("scripted");
// Chromium sometimes loses all that a local file has stored, if that is read before the first frame.
const firstFrame = new Promise(requestAnimationFrame).then(() => {
  root.classList.toggle("split", remembered("view") === "split");
  if (["light", "dark"].includes(remembered("theme"))) root.dataset.theme = remembered("theme");
});
addEventListener("DOMContentLoaded", async () => {
  await firstFrame;
  start();
  root.classList.add("started");
});
