// The remainder of a split follows its ticks and amounts. The server works it out again.
const splitForm = document.getElementById("split");

// This returns an amount in its smallest unit and without its sign, or NaN if it is unclear.
function readUnits(text) {
  const places = Number(splitForm.dataset.places);
  const [, whole, decimals = ""] = text.replace(/\s/g, "").match(/^(\d*)(?:[.,](\d+))?$/) ?? [];
  return decimals.length > places ? NaN : Number(whole + decimals.padEnd(places, "0"));
}

function showRemainder() {
  const { amount, places, positive, negative } = splitForm.dataset;
  const ticked = [...splitForm.querySelectorAll("[name=entered]:checked")].map((box) => box.dataset.amount);
  const typed = [...splitForm.querySelectorAll("[inputmode=decimal]")].map((box) => box.value);
  const [line, ...stored] = [amount, ...ticked].map((text) => text.replace("-", ""));
  const left = [...stored, ...typed].reduce((sum, text) => sum - readUnits(text), readUnits(line));
  const digits = (Math.abs(left) / 10 ** places).toLocaleString(document.documentElement.lang, {
    minimumFractionDigits: places,
  });
  // The server wrote 1 and -1 in this currency, so its symbols and signs are kept.
  const shown = (left < 0 ? negative : positive).replace(/1([.,]0+)?/, digits);
  document.getElementById("split-left").textContent = Number.isNaN(left) ? "?" : shown;
}

splitForm.addEventListener("input", showRemainder);
splitForm.addEventListener("change", showRemainder);
// On going back, a browser restores the form without any event.
window.addEventListener("pageshow", () => setTimeout(showRemainder));
