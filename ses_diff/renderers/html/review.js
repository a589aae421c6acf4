// Viewed marks and comments. Each is stored by itself, under the fingerprint of its file's change, so it
// lapses with that change, and two tabs never overwrite each other's.

const RECORD = "ses-diff-review-";
const KEPT_MILLISECONDS = 180 * 24 * 60 * 60 * 1000;
const records = new Map(); // What is stored, and what the browser refused to store.
let isUnsaved = false;

const allFiles = () => [...document.querySelectorAll(".file")];
const keyOf = (file) => file.dataset.fingerprint || file.id;
const isViewed = (file) => records.has(`${keyOf(file)}-viewed`);

function loadRecord(name) {
  if (!name?.startsWith(RECORD)) return;
  records.delete(name.slice(RECORD.length));
  try {
    const record = JSON.parse(localStorage.getItem(name));
    if (record.time > Date.now() - KEPT_MILLISECONDS) records.set(name.slice(RECORD.length), record);
    else localStorage.removeItem(name);
  } catch {
    // It was removed, or is damaged.
  }
}

// A null record removes. A change with no fingerprint could not lapse, so nothing is stored for it.
function saveRecord(file, name, record) {
  const key = `${keyOf(file)}-${name}`;
  if (record) records.set(key, { ...record, time: Date.now() });
  else records.delete(key);
  try {
    if (!record) localStorage.removeItem(RECORD + key);
    else if (file.dataset.fingerprint) localStorage.setItem(RECORD + key, JSON.stringify(records.get(key)));
  } catch {
    isUnsaved = true;
  }
  showProgress();
}

function showProgress() {
  const files = allFiles();
  for (const link of document.querySelectorAll("nav li > a")) {
    const file = byId(link.hash.slice(1));
    file.querySelector(".viewed input").checked = link.classList.toggle("is-viewed", isViewed(file));
  }
  byId("progress").textContent = `${files.filter(isViewed).length}/${files.length} viewed${isUnsaved ? ", not saved" : ""}`;
  const count = savedComments().length;
  byId("copy-comments").hidden = !count;
  byId("copy-comments").textContent = `Copy ${counted(count, "comment")}`;
}

function toggleViewed(file) {
  if (!file) return;
  saveRecord(file, "viewed", isViewed(file) ? null : {});
  file.open = !isViewed(file);
  visit(file.firstElementChild, "nearest");
}

const NUMBER = { old: "o", new: "n" }; // A row's data attribute for each side.
const comments = new WeakMap(); // By the box that shows each.

function savedComments() {
  return [...document.querySelectorAll(".comment")].map((box) => comments.get(box)).filter((each) => each.text);
}

function lineOf(row, side) {
  const cell = side === "old" ? row.lastElementChild : row.firstElementChild;
  return withRealCharacters(cell, () => cell.textContent);
}

function rowsOn(file, side) {
  return [...file.querySelectorAll(`.row[data-${NUMBER[side]}]`)];
}

// On the selected lines, or else on the current one. A selection that has both sides is about the new one.
function startComment() {
  const selection = getSelection();
  const selectedFile = !selection.isCollapsed && selection.anchorNode.parentElement.closest(".file");
  const file = selectedFile || currentFile();
  if (!file) return;
  const isSelected = (row) => (selectedFile ? selection.containsNode(row, true) : row === current);
  const current = currentRow();
  const inOldColumn = selectedFile && file.querySelector('.split [data-selecting="old"].two-sided');
  const side = !inOldColumn && rowsOn(file, "new").some(isSelected) ? "new" : "old";
  let rows = rowsOn(file, side).filter(isSelected);
  const line = Number(rows[0]?.dataset[NUMBER[side]] ?? 0);
  rows = rows.filter((row, index) => Number(row.dataset[NUMBER[side]]) === line + index); // Up to a gap.
  const name = `comment-${Math.random().toString(16).slice(2)}`;
  const field = showComment({ file, name, side, line, lines: rows.map((row) => lineOf(row, side)), text: "" }, rows.at(-1));
  unfoldAround(field);
  field.focus();
}

// After a rebase the change is the same, but its lines have other numbers.
function restoreComment(file, name, { side, line, lines, text }) {
  const number = (row) => Number(row.dataset[NUMBER[side]]);
  for (const offset of lines.keys()) findRow(file, side === "old" ? "L" : "R", line + offset);
  const rows = rowsOn(file, side);
  const fits = (start) => lines.every((each, index) => rows[start + index] && lineOf(rows[start + index], side) === each);
  const distance = (start) => Math.abs(number(rows[start]) - line);
  const [start] = lines.length ? [...rows.keys()].filter(fits).sort((a, b) => distance(a) - distance(b)) : [];
  const isFound = start !== undefined;
  const comment = { file, name, side, lines, text, line: isFound ? number(rows[start]) : line };
  showComment({ ...comment, outdated: lines.length && !isFound }, isFound ? rows[start + lines.length - 1] : null);
}

function showComment(comment, row) {
  const { file, name, side, line, lines } = comment;
  const box = Object.assign(document.createElement("div"), { className: "comment" });
  const label = Object.assign(document.createElement("small"), { textContent: heading(comment, (text) => text) });
  const field = Object.assign(document.createElement("textarea"), { value: comment.text, ariaLabel: "Comment" });
  field.placeholder = "Enter saves, and Shift+Enter starts a line. An empty comment is deleted.";
  field.oninput = () => {
    comment.text = field.value.trim();
    saveRecord(file, name, comment.text ? { side, line, lines, text: comment.text } : null);
  };
  field.onkeydown = (event) => {
    if (event.isComposing || !(event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) return;
    event.preventDefault();
    visit(row ?? file.firstElementChild, "nearest");
  };
  field.onblur = () => comment.text || !document.hasFocus() || box.remove();
  box.append(label, field);
  comments.set(box, comment);
  // Inside a change, the box would put the two columns out of step.
  let above = row?.closest(".change") ?? row ?? file.firstElementChild;
  while (above.nextElementSibling?.matches(".comment")) above = above.nextElementSibling;
  above.after(box);
  return field;
}

// The Markdown is that of review/comments.py.
function fenceFor(text, least) {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

function codeSpan(text) {
  const padding = /^[` ]|[` ]$/.test(text) ? " " : "";
  return fenceFor(text, 1) + padding + text + padding + fenceFor(text, 1);
}

function heading({ file, side, line, lines, outdated }, quote) {
  const { path, subject } = file.dataset;
  const numbers = (lines.length ? `:${line}` : "") + (lines.length > 1 ? `-${line + lines.length - 1}` : "");
  const remarks = [side === "old" && lines.length && "old side", subject && `in ${quote(subject)}`, outdated && "outdated"];
  return quote(path + numbers) + (remarks.some(Boolean) ? ` (${remarks.filter(Boolean).join(", ")})` : "");
}

function markdown(comment) {
  const quoted = comment.lines.join("\n");
  const block = comment.lines.length ? `${fenceFor(quoted, 3)}\n${quoted}\n${fenceFor(quoted, 3)}\n\n` : "";
  const blocks = /^(```[^`\n]*\n(?:(?!```)[\s\S])*^```)$|^( *)(?=```|~~~|<)/gm;
  const text = comment.text.replace(blocks, (_, whole, indent) => whole ?? `${indent}\\`);
  return `### ${heading(comment, codeSpan)}\n\n${block}${text}\n`;
}

// The text is shown too, since a frame may be refused the clipboard.
function copyComments() {
  const field = byId("comments").querySelector("textarea");
  field.value = savedComments().map(markdown).join("\n");
  byId("comments").showModal();
  field.select();
  byId("comments-title").textContent = document.execCommand("copy") ? "Copied as Markdown" : "Copy this Markdown";
}

function startReview() {
  try {
    Object.keys(localStorage).forEach(loadRecord);
  } catch {
    isUnsaved = true;
  }
  const files = new Map(allFiles().map((file) => [keyOf(file), file]));
  for (const [key, record] of [...records].sort(([, a], [, b]) => a.time - b.time)) {
    const [, fingerprint, name] = key.match(/^(\w+)-(comment-\w+)$/) ?? [];
    if (files.has(fingerprint)) restoreComment(files.get(fingerprint), name, record);
  }
  for (const file of allFiles()) {
    if (isViewed(file)) file.open = false;
    file.querySelector(".viewed input").onchange = () => toggleViewed(file);
  }
  byId("copy-comments").onclick = copyComments;
  byId("hide-comments").onclick = () => byId("comments").close();
  addEventListener("storage", ({ key }) => {
    loadRecord(key);
    showProgress();
  });
  showProgress();
}
