// Run, Plot and the other results take along any figures that were changed and not yet calculated.

const figures = document.getElementById("figures");
const spelt = (form) => new URLSearchParams(new FormData(form)).toString();

// Going back in the browser puts typed figures in again, so compare with the page as it was sent.
const asSent = figures.cloneNode(true);
asSent.reset();

for (const form of document.querySelectorAll("[data-with-figures]")) {
  form.addEventListener("formdata", ({ formData }) => {
    if (spelt(figures) !== spelt(asSent)) formData.set("edited-figures", spelt(figures));
  });
}
