// Adds lines to the monitor, and keeps the latest. Drawing them all anew would not keep up with an LFO.
klik.show = (lines, most) => {
  const list = document.querySelector(".monitor .lines");
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  for (const [className, place, text] of lines) {
    const row = list.appendChild(element("div", { className }));
    row.append(element("b", { textContent: place }), element("span", { textContent: text }));
  }
  while (list.children.length > most) list.firstElementChild.remove();
};

// A plain tone for each note that leaves the simulated board. Odd and even channels sound different.
{
  const MOST_VOICES = 32;
  const voices = new Map(); // by channel and note
  let audio, speaker;

  const end = (name) => {
    const voice = voices.get(name);
    voices.delete(name);
    voice?.level.gain.setTargetAtTime(0, audio.currentTime, 0.04);
    voice?.tone.stop(audio.currentTime + 0.4);
  };

  const start = (name, channel, note, velocity) => {
    if (voices.size >= MOST_VOICES) end(voices.keys().next().value);
    const isBright = channel % 2 === 1;
    const frequency = 440 * 2 ** ((note - 69) / 12);
    const tone = new OscillatorNode(audio, { type: isBright ? "sawtooth" : "triangle", frequency });
    const level = new GainNode(audio, { gain: 0 });
    level.gain.setTargetAtTime((isBright ? 0.1 : 0.25) * (velocity / 127) ** 2, audio.currentTime, 0.004);
    level.gain.setTargetAtTime(0, audio.currentTime + 0.03, 1.5);
    tone.connect(level).connect(speaker);
    tone.start();
    voices.set(name, { tone, level });
  };

  klik.sound = (messages, afterSilence) => {
    if (afterSilence) [...voices.keys()].forEach(end);
    for (const [status, note, velocity] of messages) {
      if (!audio) {
        audio = new AudioContext();
        speaker = new DynamicsCompressorNode(audio);
        speaker.connect(audio.destination);
      }
      audio.resume();
      const name = `${status & 15} ${note}`;
      end(name);
      if (status >= 0x90 && velocity) start(name, status & 15, note, velocity);
    }
  };
}
