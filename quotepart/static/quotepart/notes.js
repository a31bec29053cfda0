// A file that is too large is refused as soon as it is chosen. The server checks it again.
function refuseLargeFile(event) {
  // Unfold's own listener fails on a file input that is not one of its widgets.
  event.stopImmediatePropagation();
  const input = event.target;
  const isTooLarge = input.files[0]?.size > Number(input.dataset.maxBytes);
  const error = document.getElementById("note-file-error");
  error.textContent = isTooLarge ? input.dataset.tooLarge : "";
  error.hidden = !isTooLarge;
  if (isTooLarge) input.value = "";
}

document.getElementById("note-file").addEventListener("change", refuseLargeFile, { capture: true });
