// What must happen in the browser itself: shortcuts, focus, and reading a file that the user picks.
window.klik = {};

// The file goes in pieces, as one message to the server holds a megabyte at most.
klik.chooseFile = (emit, largest) => {
  const PIECE = 256 * 1024;
  const input = Object.assign(document.createElement("input"), { type: "file" });
  input.onchange = async () => {
    const file = input.files[0];
    const bytes = new Uint8Array(file.size > largest ? 0 : await file.arrayBuffer());
    for (let at = 0; at === 0 || at < bytes.length; at += PIECE) {
      const piece = Array.from(bytes.subarray(at, at + PIECE), (byte) => String.fromCharCode(byte)).join("");
      emit(file.name, btoa(piece), at === 0, at + PIECE >= bytes.length, file.size);
    }
  };
  input.click();
};

klik.isTyping = (target) => target.matches("textarea, select, [role=combobox], input:not([type=checkbox])");

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector(".q-dialog")) return;
  const letter = event.key.toLowerCase() === "z" && event.shiftKey ? "y" : event.key.toLowerCase();
  const button = [...document.querySelectorAll("[data-shortcut]")].find((each) => each.dataset.shortcut === letter);
  if (button) {
    event.preventDefault();
    button.click();
  }
});

// The arrow keys move about the matrix.
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
  if (!step || !event.target.matches(".matrix input")) return;
  event.preventDefault();
  const rows = [...document.querySelectorAll(".matrix tr:has(input)")].map((row) => [...row.querySelectorAll("input")]);
  const row = rows.findIndex((boxes) => boxes.includes(event.target));
  rows[row + step[0]]?.[rows[row].indexOf(event.target) + step[1]]?.focus();
});

// When what has the focus is drawn anew, its successor gets the focus.
{
  const nameOf = (element) =>
    `${element.closest("[data-place]")?.dataset.place} ${element.getAttribute("aria-label") ?? element.textContent}`;
  let focused, name;
  document.addEventListener("focusin", ({ target }) => ([focused, name] = [target, nameOf(target)]));
  new MutationObserver(() => {
    if (!focused || focused.isConnected || document.activeElement !== document.body) return;
    const successor = [...document.querySelectorAll(`.work ${focused.tagName}`)].find((each) => nameOf(each) === name);
    focused = null;
    successor?.focus({ preventScroll: true });
  }).observe(document, { childList: true, subtree: true });
}
