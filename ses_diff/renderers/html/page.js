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
function scrollToElement(element, block) {
  const turn = (scrollToElement.turn = Symbol());
  const settle = (frames) => {
    if (scrollToElement.turn !== turn) return;
    element.scrollIntoView({ block });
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
  for (const folder of document.querySelectorAll(".folder")) {
    folder.hidden = !folder.querySelector("li:not([hidden])");
  }
  byId("matches").textContent = words.length ? `${shown} of ${entries.length}` : "";
  byId("no-match").hidden = shown > 0;
}

// #f3 is the third file, #f3R12 its new line 12, and #f3L12 its old one.
function followLink(scroll) {
  document.querySelector(".linked")?.classList.remove("linked");
  const [, id, side, number] = location.hash.match(/^#(f\d+)(?:([LR])(\d+))?$/) ?? [];
  const file = id && byId(id);
  if (!file) return;
  if (file.hidden) {
    byId("filter").value = "";
    filterFiles();
  }
  file.open = true;
  const row = side && findRow(file, side, Number(number));
  if (!row) return visit(file.firstElementChild);
  row.closest(".fold")?.setAttribute("open", "");
  // Or a reload would go back to an offset that was measured with other lines unfolded.
  history.scrollRestoration = "manual";
  row.classList.add("linked");
  row.tabIndex = -1;
  row.focus({ preventScroll: true });
  if (scroll) scrollToElement(row, "center");
}

function onClick({ target }) {
  if (target.dataset.expand) {
    Gap.of(target.closest(".bar"))[target.dataset.expand](STEP);
  } else if (target.matches(".row[id]")) {
    // The text is in a child, so this is a click on a number.
    history.replaceState(null, "", `#${target.id}`);
    followLink(false);
  } else if (target.closest("a")?.hash === location.hash) {
    followLink(true);
  } else if (target.closest(".file[open] > summary")) {
    // Folding a file from its stuck header would leave the reader far below it.
    const file = target.closest(".file");
    if (file.getBoundingClientRect().top < 0) file.scrollIntoView();
  }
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
  byId("show-keys").onclick = KEYS["?"];
  byId("hide-keys").onclick = () => byId("keys").close();
  byId("use-keys").checked = remembered("keys") !== "off";
  byId("use-keys").onchange = ({ target }) => remembered("keys", target.checked ? "on" : "off");
  systemDark.onchange = showTheme;
  addEventListener("click", onClick);
  addEventListener("pointerdown", onPointerDown);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", () => followLink(true));

  showTheme();
  if (root.classList.contains("split")) setView("split");
  followLink(true);
}

root.classList.add("scripted");
root.classList.toggle("split", remembered("view") === "split");
if (["light", "dark"].includes(remembered("theme"))) root.dataset.theme = remembered("theme");
addEventListener("DOMContentLoaded", start);
