"""The time that a change of scene takes."""

from dataclasses import dataclass
from statistics import median

from picobench.loads.load import Figure, Load, Trial
from picorig.firmware import IN_PINS, check_console
from picorig.messages import arrivals
from picorig.pico import RigError, Round
from picorig.settings import EIGHT_PIPES_VELOCITY
from picorig.traffic import note

_GAP_US = 10_370
_PROGRAM_ON_CHANNEL_16 = 0xCF


@dataclass(frozen=True)
class SceneChange(Load):
    """For `settings.scenes`. A note ends on jack2 one byte after each program change does on jack1."""

    scenes: int
    seconds: float = 2

    def measure(self, trial: Trial) -> Figure:
        pico = trial.pico
        rounds: list[Round] = []
        expected = []
        for index in range(0, int((trial.seconds or self.seconds) * 1e6 / _GAP_US) or 1, 2):
            program = (index // 2 + 1) % self.scenes
            select = IN_PINS[0], bytes([_PROGRAM_ON_CHANNEL_16, program])
            rounds += [(IN_PINS[1], note(0, index)), select], [(IN_PINS[1], note(0, index + 1))]
            expected.append(note(0, index, EIGHT_PIPES_VELOCITY if program % 2 else 64))
        pico.take_longest_stop_ms()
        with trial.measuring():
            sent_us = pico.play(rounds, _GAP_US)
        output = pico.take()
        check_console(output.console)
        presses = [message for message in arrivals(output)["cable1"] if message.data[0] == 0x90]
        if [press.data for press in presses] != expected:
            raise RigError("the notes do not play in the scenes that were chosen just before them")
        delays_ms = [(press.us - times[0]) / 1000 for press, times in zip(presses, sent_us[::2], strict=True)]
        next_note = f"{median(delays_ms):.2f} / {max(delays_ms):.2f} ms"
        return Figure(f"stops {pico.take_longest_stop_ms():.2f} ms; next note {next_note}")
