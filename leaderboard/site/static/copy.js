// Gives each block of commands, code or citations a button that copies it.
"use strict";

// Returns whether the block's text reached the clipboard. If it did not, the text is left selected.
async function copyText(block) {
  try {
    await navigator.clipboard.writeText(block.textContent.trimEnd());
    return true;
  } catch {
    // Browsers withhold navigator.clipboard from pages that are served over plain HTTP.
    getSelection().selectAllChildren(block);
    return document.execCommand("copy");
  }
}

for (const block of document.querySelectorAll("pre")) {
  const frame = Object.assign(document.createElement("div"), { className: "copyable" });
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Copy", ariaLive: "polite" });
  block.replaceWith(frame);
  frame.append(block, button);
  button.addEventListener("click", async () => { button.textContent = (await copyText(block)) ? "Copied" : "Selected"; });
  for (const type of ["blur", "mouseleave"]) button.addEventListener(type, () => { button.textContent = "Copy"; });
}
