// Small conveniences for every page. The pages work without them.

document.querySelector("form .is-invalid")?.focus();

for (const select of document.querySelectorAll("[data-guess-time-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const isListed = [...select.options].some((option) => option.value === zone);
  if (isListed && select.value === "UTC") select.value = zone;
}

// Fields that only some kinds of work need. One that holds something which counts is never hidden.
for (const input of document.querySelectorAll("[data-for-kinds]")) {
  const kind = input.form.elements.kind;
  const show = () => {
    const isFilled = input.type === "checkbox" ? input.checked : input.value !== "";
    const matters = isFilled && !("ignoredOtherwise" in input.dataset);
    const applies = input.dataset.forKinds.split(" ").includes(kind.value);
    input.closest(".field").hidden = !applies && !matters;
  };
  kind.addEventListener("change", show);
  show();
}

// A table of parameters ends in a hidden row. Showing it leaves a copy for the next time.
for (const button of document.querySelectorAll("[data-add-row]")) {
  const body = button.parentElement.querySelector("tbody");
  button.hidden = !body.lastElementChild.hidden;
  button.addEventListener("click", () => {
    const row = body.lastElementChild;
    const count = body.children.length;
    button.hidden = count >= Number(button.dataset.most);
    if (!button.hidden) {
      const spare = body.appendChild(row.cloneNode(true));
      for (const input of spare.querySelectorAll("[name]")) {
        input.name = input.name.replace(`-${count - 1}-`, `-${count}-`);
        input.id = `id_${input.name}`;
        input.ariaLabel = input.ariaLabel.replace(String(count), String(count + 1));
      }
    }
    row.hidden = false;
    row.querySelector("[name]").focus();
  });
}

// An import follows its preview, so a changed setting must be checked before it can count.
document.querySelector("form#options")?.addEventListener("change", () => {
  document.querySelector("#confirmation button")?.setAttribute("disabled", "");
  document.querySelector("#stale")?.removeAttribute("hidden");
});

// A double click must not make two records.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.ariaBusy === "true") event.preventDefault();
  form.ariaBusy = "true";
  // Nor must Back and Save. Back fetches the form afresh, and restores only what was typed into it.
  const mark = form.elements.copy_of_form;
  if (mark) mark.value ||= crypto.getRandomValues(new Uint32Array(2)).join("-");
  setTimeout(() => (form.ariaBusy = "false"), 5000);
});

// A list's ticks are kept in its address, so they outlast paging, filtering and Back.
for (const all of document.querySelectorAll("[data-tick-all]")) {
  const MOST = 200; // a server may refuse a longer address
  const { form, dataset } = all;
  const name = dataset.tickAll;
  const boxes = [...form.querySelectorAll(`[name="${name}"]`)];
  const ticked = new Set(new URLSearchParams(location.search).getAll(name));
  const note = Object.assign(document.createElement("p"), { className: "quiet my-2", role: "status" });
  const untick = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm btn-link", textContent: dataset.untick });
  const elsewhere = () => [...ticked].filter((key) => !boxes.some((box) => box.value === key));

  const putInto = (query) => {
    query.delete(name);
    for (const key of ticked) query.append(name, key);
  };
  const withTicks = (address) => {
    const url = new URL(address);
    putInto(url.searchParams);
    return url;
  };
  const show = () => {
    for (const box of boxes) box.checked = ticked.has(box.value);
    for (const link of form.querySelectorAll(".pager a")) link.href = withTicks(link.href);
    history.replaceState(history.state, "", withTicks(location.href));
    note.replaceChildren(...(elsewhere().length ? [`${dataset.elsewhere} ${elsewhere().length}`, untick] : []));
    if (ticked.size >= MOST) note.append(` ${dataset.tooMany}`);
    note.hidden = !note.hasChildNodes();
  };

  form.addEventListener("change", ({ target }) => {
    for (const box of boxes.filter((each) => target === all || target === each)) {
      if (!target.checked) ticked.delete(box.value);
      else if (ticked.size < MOST) ticked.add(box.value);
    }
    show();
  });
  untick.addEventListener("click", () => {
    for (const key of elsewhere()) ticked.delete(key);
    show();
  });
  for (const each of [form, document.querySelector("form.filters")]) {
    each?.addEventListener("formdata", ({ formData }) => putInto(formData));
  }
  form.querySelector(".pager").after(note);
  show();
}
