// Saves each cell of the worksheet as it is left, in the order typed, and shows the results.
// The cursor moves only in step with a key or a click. An answer from the server may come in the
// middle of a number, so it never puts the cursor into a box.

export const form = document.getElementById("worksheet");
const dialog = document.getElementById("why");
const reasonBox = document.getElementById("why-reason");
const reasonFault = document.getElementById("why-fault");
const RETRY_MS = 3000;
const CELL = "[data-saved]:is(input, select, textarea)";
// A letter, other than the e of an exponent. The server has the same rule.
const WORDS = /(?!(?<=[\d.,])[eEеЕ][-+−\d])\p{L}/u;

let queue = Promise.resolve();
let pending = 0;
let isLeaving = false;
// By cell, the last entry that is on its way to the server.
const onTheWay = new Map();
// Cells for which the server wanted a reason that this page did not foresee.
const lackingReason = new Set();
// While the dialog is open: its cell, and where the cursor was going.
let question = null;

export const inputsOf = (name) => [...form.querySelectorAll(CELL)].filter((input) => input.name === name);
const isTicked = (input) => input.type === "radio" || input.type === "checkbox";
const savedValue = (name) => inputsOf(name)[0].dataset.saved;
const enteredValue = (name) => onTheWay.get(name)?.value ?? savedValue(name);

function shownValue(name) {
  const inputs = inputsOf(name);
  return isTicked(inputs[0]) ? (inputs.find((input) => input.checked)?.value ?? "") : inputs[0].value;
}

export function show(name, value) {
  for (const input of inputsOf(name)) {
    if (isTicked(input)) input.checked = input.value === value;
    else if (input.value !== value) input.value = value;
  }
}

function inWords(name, value) {
  const inputs = inputsOf(name);
  const option = [...(inputs[0].options ?? [])].find((each) => each.value === value);
  const ticked = inputs.find((input) => isTicked(input) && input.value === value);
  return option?.text ?? ticked?.labels[0].textContent.trim() ?? (value || "–");
}

function flag(name, message) {
  const inputs = inputsOf(name);
  const id = `${name}-fault`;
  document.getElementById(id)?.remove();
  for (const input of inputs) {
    input.classList.toggle("is-invalid", Boolean(message));
    input.ariaInvalid = String(Boolean(message));
    input.setAttribute("aria-errormessage", id);
  }
  if (!message) return;
  const fault = Object.assign(document.createElement("div"), { id, className: "fault", role: "alert" });
  // A reading's box is too narrow for a sentence, which goes under its row.
  const row = inputs[0].closest(".cells:not(.equipment)");
  fault.textContent = row ? `${inputs[0].labels[0].textContent}: ${message}` : message;
  (row ?? inputs[0].closest(".cell")).append(fault);
  return fault;
}

function unsaved() {
  return [...form.querySelectorAll(CELL)].filter(
    (input) => !input.matches(":disabled") && shownValue(input.name) !== input.dataset.saved,
  );
}

function showProgress() {
  const status = document.getElementById("saving");
  const isFaulty = form.querySelector(".is-invalid:enabled") !== null;
  status.textContent = form.dataset[isFaulty ? "unsaved" : pending ? "saving" : "saved"];
  status.classList.toggle("unsaved", isFaulty);
  form.dataset.pending = pending;
}

// The first failure ends the verification, so what follows it is closed.
export function closeSkippedOperations() {
  for (const section of form.querySelectorAll("[data-operation]")) {
    const outcomes = [...section.querySelectorAll(".outcome")];
    const fieldset = section.querySelector("fieldset");
    const isSkipped = outcomes.every((outcome) => outcome.dataset.status === "skipped");
    const focused = fieldset.contains(document.activeElement) ? document.activeElement : null;
    // Closing a box in mid-number would save half a reading. It closes once it is left.
    if (isSkipped && focused?.matches(CELL) && shownValue(focused.name) !== focused.dataset.saved) continue;
    // Not to another box: keys that are still on their way must land nowhere.
    if (isSkipped && focused) form.querySelector(".outcome[data-status=failed]").closest("section").focus();
    fieldset.disabled = isSkipped;
  }
}

export function showPanels(html) {
  const fresh = new DOMParser().parseFromString(html, "text/html");
  for (const panel of [...fresh.body.children]) document.getElementById(panel.id)?.replaceWith(panel);
  copyLabels();
}

function copyLabels() {
  for (const input of form.querySelectorAll("[data-label-from]")) {
    const source = document.getElementById(input.dataset.labelFrom);
    if (source) input.labels[0].textContent = source.textContent;
  }
}

// As Tab does, so that what is typed replaces an entry and is not added to it.
function moveTo(stop) {
  stop?.focus();
  if (stop?.matches("input[type=text]")) stop.select();
}

function needsReason(name) {
  const isGuess = document.getElementById("guesses").dataset.cells.split(" ").includes(name);
  if (lackingReason.has(name)) return true;
  if (enteredValue(name) === "" || (isGuess && !onTheWay.has(name))) return false;
  const isFigure = inputsOf(name)[0].matches(".figure-input");
  const plain = (text) => (isFigure ? text.replace(",", ".").replace("−", "-") : text).trim();
  return plain(shownValue(name)) !== plain(enteredValue(name));
}

function askWhy(name, next) {
  const input = inputsOf(name)[0];
  const label = input.ariaLabel ?? input.closest("[aria-label]")?.ariaLabel ?? input.labels[0].textContent;
  document.getElementById("why-change").textContent =
    `${label}: ${inWords(name, enteredValue(name))} → ${inWords(name, shownValue(name))}`;
  dialog.classList.toggle("rejection", Boolean(input.readOnly));
  reasonBox.value = "";
  reasonFault.hidden = true;
  question = { name, next };
  dialog.showModal();
}

// With no reason, the saved entry is kept.
function answerWhy(reason) {
  const { name, next } = question;
  const [input] = inputsOf(name);
  lackingReason.delete(name);
  flag(name, "");
  if (!reason) show(name, enteredValue(name));
  else sendInTurn(name, reason);
  if (reason && input.readOnly) {
    // A rejected reading leaves an ordinary cell.
    input.readOnly = false;
    input.closest(".cell").querySelector(".captured").remove();
  }
  dialog.close();
  moveTo(next);
  question = null;
  showProgress();
}

dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter.value !== "save") return answerWhy("");
  if (WORDS.test(reasonBox.value)) return answerWhy(reasonBox.value);
  reasonFault.hidden = false;
  reasonBox.focus();
  reasonBox.select();
});
dialog.addEventListener("cancel", () => answerWhy(""));

function offerToGiveReason(name) {
  lackingReason.add(name);
  const button = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm btn-outline-danger" });
  button.textContent = form.dataset.giveReason;
  button.addEventListener("click", () => enqueue(name));
  flag(name, form.dataset.needsReason).append(" ", button);
}

// Keeps trying until the server answers: a reading must not be lost with the network.
async function send(name, value, reason) {
  for (;;) {
    let trouble = form.dataset.offline;
    try {
      const body = new URLSearchParams({ name, value, reason, was: savedValue(name) });
      body.set("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
      const response = await fetch(form.dataset.url, { method: "POST", body, redirect: "manual" });
      if (response.ok) return await response.json();
      if (response.status === 503) trouble = (await response.json()).message;
      if (response.status < 500) {
        trouble = form.dataset.loggedOut;
        await renewToken();
      }
    } catch {
      // The message below says so.
    }
    flag(name, trouble);
    showProgress();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

// Logging in again changes the token that this page was given.
async function renewToken() {
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  const token = page.querySelector("[name=csrfmiddlewaretoken]");
  if (token) form.elements.csrfmiddlewaretoken.value = token.value;
}

async function save(name, value, reason) {
  if (value === savedValue(name)) return flag(name, "");
  const answer = await send(name, value, reason);
  if (answer.outcome === "reason") return offerToGiveReason(name);
  if (answer.saved !== undefined) for (const input of inputsOf(name)) input.dataset.saved = answer.saved;
  flag(name, answer.message);
  if (answer.outcome !== "saved") return;
  if (shownValue(name) === value) show(name, answer.saved);
  showPanels(answer.panels);
}

// The value is taken now: by its turn, the box may hold half of another one.
function sendInTurn(name, reason) {
  const entry = { value: shownValue(name) };
  onTheWay.set(name, entry);
  pending += 1;
  queue = queue.then(() => save(name, entry.value, reason)).finally(() => {
    if (onTheWay.get(name) === entry) onTheWay.delete(name);
    pending -= 1;
    closeSkippedOperations();
    showProgress();
  });
}

// Saves what a cell shows. If it asks for a reason first, the cursor then goes on to `next`.
export function enqueue(name, next = inputsOf(name)[0]) {
  if (shownValue(name) === enteredValue(name)) {
    lackingReason.delete(name);
    if (!onTheWay.has(name)) flag(name, "");
  } else if (needsReason(name)) askWhy(name, next);
  else sendInTurn(name, "");
  showProgress();
}

// A chosen list, a captured reading, or “Read from meter” beside boxes that are all filled in.
const isSettled = (stop) =>
  (stop.options && stop.value) || stop.readOnly || (stop.dataset.series && boxesOf(stop).every((box) => box.value));

export function boxesOf(button) {
  const { series } = button.dataset;
  const isOwn = (input) => input.name === series || input.name.startsWith(`mv-${series}-`);
  return [...form.querySelectorAll(CELL)].filter((input) => isOwn(input) && input.offsetParent !== null);
}

export async function whenSaved() {
  while (pending) await queue;
}

function stopAfter(current) {
  const stops = [...form.querySelectorAll(`${CELL}, [data-stop], #finish`)].filter(
    (each) => each.offsetParent !== null && !each.matches(":disabled"),
  );
  // Enter goes to what must still be entered.
  return stops
    .slice(stops.indexOf(current) + 1)
    .find((each) => !isSettled(each) && (!each.name || each.name !== current.name));
}

export const focusNext = (current) => moveTo(stopAfter(current));

let isBrowsingList = false;

form.addEventListener("keydown", (event) => {
  const input = event.target;
  if (!input.matches(CELL) || input.tagName === "TEXTAREA") return;
  if (event.key === "Enter") {
    event.preventDefault();
    const next = stopAfter(input);
    enqueue(input.name, next);
    if (!question) moveTo(next);
  } else if (input.tagName === "SELECT") {
    isBrowsingList = true; // each arrow key fires `change`, and only the last is meant
  }
});
form.addEventListener("pointerdown", () => (isBrowsingList = false));
form.addEventListener("change", ({ target }) => {
  if (isTicked(target) || (target.tagName === "SELECT" && !isBrowsingList)) enqueue(target.name, target);
});
form.addEventListener("focusout", ({ target, relatedTarget }) => {
  isBrowsingList = false;
  if (!target.matches(CELL) || isTicked(target) || question) return;
  // It was the window that was left. The typist will come back to this box, and not to a dialog.
  if (target === document.activeElement && needsReason(target.name)) return;
  enqueue(target.name, relatedTarget);
});

form.addEventListener("click", ({ target }) => {
  if (!target.dataset.reveal) return;
  const spares = target.parentElement.querySelectorAll(`:scope > ${target.dataset.reveal}[hidden]`);
  target.hidden = spares.length <= 1;
  if (!spares.length) return;
  spares[0].hidden = false;
  spares[0].querySelector(CELL).focus();
});

document.getElementById("finish").addEventListener("click", async () => {
  await whenSaved();
  if (question || document.activeElement.matches(CELL)) return; // the typist went back to work
  const [first] = unsaved();
  if (first) return first.focus();
  isLeaving = true;
  form.requestSubmit();
});

window.addEventListener("beforeunload", (event) => {
  if (!isLeaving && (pending || unsaved().length)) event.preventDefault();
});

copyLabels();
closeSkippedOperations();
// Start at the first thing still to enter, unless the top of the page has something to say.
if (document.activeElement === document.body && !document.querySelector("main .alert:not(.alert-success)")) {
  const isOpen = (input) => input.offsetParent !== null && !input.matches(":disabled");
  [...form.querySelectorAll(CELL)].find((input) => isOpen(input) && !input.dataset.saved)?.focus();
}
