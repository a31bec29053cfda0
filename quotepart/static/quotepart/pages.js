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

// The billing run's count and totals follow its ticks. Amounts are added in their smallest unit.
function addUpTickedDrafts() {
  const boxes = [...document.querySelectorAll("#run [name=draft]")];
  if (!boxes.length) return;
  const ticked = boxes.filter((box) => box.checked);
  document.getElementById("run-count").textContent = ticked.length;
  document.querySelector("#run thead [type=checkbox]").checked = ticked.length === boxes.length;
  for (const cell of document.querySelectorAll("#run [data-total]")) {
    const { total: currency, places, positive, negative } = cell.dataset;
    const units = ticked
      .filter((box) => box.dataset.currency === currency)
      .reduce((sum, box) => sum + Number(box.dataset.units), 0);
    const digits = (Math.abs(units) / 10 ** places).toLocaleString(document.documentElement.lang, {
      minimumFractionDigits: places,
    });
    // The server wrote 1 and -1 in this currency, so its symbols and signs are kept.
    cell.textContent = (units < 0 ? negative : positive).replace(/1([.,]0+)?/, digits);
  }
}

document.addEventListener("change", (event) => {
  if (event.target.matches("#run [name=activity]")) document.getElementById("run-show").click();
  else if (event.target.matches("#run [type=checkbox]")) addUpTickedDrafts();
});
// On going back, a browser restores the ticks without any event.
window.addEventListener("pageshow", () => setTimeout(addUpTickedDrafts));

// The total of a SEPA file follows its ticks too.
function addUpTickedOrders() {
  const euros = new Intl.NumberFormat(document.documentElement.lang, { style: "currency", currency: "EUR" });
  for (const cell of document.querySelectorAll("form:has([data-euros]) [data-ticked-euros]")) {
    const ticked = [...cell.closest("form").querySelectorAll("[data-euros]:checked")];
    const cents = ticked.reduce((sum, box) => sum + Math.round(box.dataset.euros * 100), 0);
    cell.textContent = euros.format(cents / 100);
  }
}

document.addEventListener("change", addUpTickedOrders);
window.addEventListener("pageshow", () => setTimeout(addUpTickedOrders));
