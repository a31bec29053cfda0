// Unfold makes some controls from plain boxes. This lets a keyboard and a screen reader use them.
function makeUsable() {
  for (const box of document.querySelectorAll("[x-on\\:click]:not(a[href], button, input, form, nav)")) {
    if (!box.matches(".fixed, [tabindex]") && !box.querySelector("a, button, input")) {
      box.tabIndex = 0;
      box.role ??= "button";
      box.addEventListener("keydown", (event) => {
        if (event.key === "Enter" || event.key === " ") {
          event.preventDefault();
          box.click();
        }
      });
    }
  }
  for (const region of document.querySelectorAll(".qp-scroll")) {
    if (region.scrollWidth > region.clientWidth) region.tabIndex = 0;
  }
  for (const select of document.querySelectorAll("select.select2-hidden-accessible")) {
    const name = select.labels[0]?.textContent.trim();
    for (const part of select.nextElementSibling.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.ariaLabel = name;
    }
  }
}

// A refused form opens on its first error, which may be far down.
window.addEventListener("load", () => document.querySelector("form [aria-invalid=true]")?.focus());

// Select2 starts when jQuery is ready, which may be after the page has loaded.
window.addEventListener("load", () => (window.django?.jQuery ?? setTimeout)(makeUsable));
document.addEventListener("htmx:afterSettle", makeUsable);
