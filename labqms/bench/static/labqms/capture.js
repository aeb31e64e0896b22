// “Read from meter”: starts a capture on the server, shows it live, and fills in what it takes.

import { boxesOf, closeSkippedOperations, enqueue, focusNext, form, inputsOf, show, showPanels, whenSaved } from "./worksheet.js";

const bar = document.getElementById("capture");
const live = bar.querySelector(".capture-live");
const POLL_MS = 400;
const CLOSE_AFTER_MS = 2500;

let cancelUrl = null;
let isWatching = false;
let closing;

function post(url, fields = {}) {
  const body = new URLSearchParams({ ...fields, csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
  return fetch(url, { method: "POST", body, redirect: "error" });
}

function open(isRunning) {
  clearTimeout(closing);
  bar.hidden = false;
  bar.querySelector("[value=cancel]").hidden = !isRunning;
  bar.querySelector("[value=close]").hidden = isRunning;
}

function say(message) {
  live.replaceChildren(Object.assign(document.createElement("p"), { className: "fault", role: "alert", textContent: message }));
  open(isWatching);
}

function markCaptured(input) {
  input.readOnly = true;
  const cell = input.closest(".cell");
  cell.hidden = false;
  if (cell.querySelector(".captured")) return;
  const reject = Object.assign(document.createElement("button"), { type: "button", textContent: bar.dataset.reject });
  reject.ariaLabel = `${bar.dataset.reject}: ${input.ariaLabel ?? input.labels[0].textContent}`;
  reject.addEventListener("click", () => {
    show(input.name, "");
    enqueue(input.name);
  });
  const mark = Object.assign(document.createElement("div"), { className: "captured" });
  mark.append(`${bar.dataset.captured} `, reject);
  cell.append(mark);
}

function take(news) {
  for (const [name, value] of Object.entries(news.captured)) {
    const [input] = inputsOf(name);
    if (!input || input.readOnly) continue;
    input.value = input.dataset.saved = value;
    markCaptured(input);
  }
  showPanels(news.panels);
  closeSkippedOperations();
}

async function watch(button) {
  isWatching = true;
  let seen = "";
  let news;
  do {
    try {
      news = await (await fetch(`${bar.dataset.state}?seen=${seen}`, { redirect: "error" })).json();
      ({ seen, cancel: cancelUrl } = news);
      live.innerHTML = news.html;
      open(news.isRunning);
      if (news.panels) take(news);
    } catch {
      say(bar.dataset.offline);
    }
    if (news?.isRunning !== false) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (news?.isRunning !== false);
  isWatching = false;
  if (news.state === "failed") return;
  closing = setTimeout(() => (bar.hidden = true), CLOSE_AFTER_MS);
  if (news.state === "done" && document.activeElement === button) focusNext(button);
}

form.addEventListener("click", async ({ target }) => {
  if (!target.dataset.series) return;
  if (isWatching) return bar.querySelector("[value=cancel]").focus();
  bar.hidden = true;
  live.replaceChildren();
  await whenSaved();
  try {
    const answer = await (await post(bar.dataset.start, { series: target.dataset.series, up_to: boxesOf(target).length })).json();
    if (answer.outcome === "started") watch(target);
    else say(answer.message);
  } catch {
    say(bar.dataset.offline);
  }
});

bar.addEventListener("click", ({ target }) => {
  if (target.value === "close") bar.hidden = true;
  if (target.value === "cancel") post(cancelUrl).catch(() => say(bar.dataset.offline));
});

for (const input of form.querySelectorAll("input[readonly]")) markCaptured(input);
if ("resume" in bar.dataset) watch(null);
