// Plays the keyboard on the screen, with the pointer or with the computer's keys.
{
  const LETTERS = "A W S E D F T G Y H U J K".split(" ").map((letter) => `Key${letter}`);
  const MIDDLE_C = 60;
  const MEZZO_FORTE = 80;
  const held = new Map(); // each key of the screen, by the pointer or the computer's key that holds it

  const play = (key, velocity) => {
    key.classList.toggle("down", velocity > 0);
    key.closest(".playable").dispatchEvent(new CustomEvent("played", { detail: [+key.dataset.note, velocity] }));
  };
  const press = (holder, key, velocity) => {
    if (!key || held.has(holder)) return;
    held.set(holder, key);
    play(key, velocity);
  };
  const release = (holder) => {
    if (held.has(holder)) play(held.get(holder), 0);
    held.delete(holder);
  };

  document.addEventListener("pointerdown", (event) => {
    const key = event.button === 0 && event.target.closest(".playable [data-note]");
    if (!key) return;
    const { top, height } = key.getBoundingClientRect();
    press(event.pointerId, key, Math.max(1, Math.min(127, Math.round(20 + (110 * (event.clientY - top)) / height))));
  });
  document.addEventListener("pointerup", (event) => release(event.pointerId));
  document.addEventListener("pointercancel", (event) => release(event.pointerId));

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || klik.isTyping(event.target)) return;
    const key = event.target.closest("[data-note]");
    if (LETTERS.includes(event.code)) {
      const note = MIDDLE_C + LETTERS.indexOf(event.code);
      press(event.code, document.querySelector(`.playable [data-note="${note}"]`), MEZZO_FORTE);
    } else if (key && ["ArrowLeft", "ArrowRight"].includes(event.key)) {
      event.preventDefault();
      (event.key === "ArrowLeft" ? key.previousElementSibling : key.nextElementSibling)?.focus();
    } else if (key?.closest(".playable") && ["Enter", " "].includes(event.key)) {
      press(event.code, key, MEZZO_FORTE);
    }
  });
  document.addEventListener("keyup", (event) => release(event.code));
  window.addEventListener("blur", () => [...held.keys()].forEach(release));
}
