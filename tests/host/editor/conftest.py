import pytest

from circuitklik.editor.model.draft import Draft
from circuitklik.editor.model.drive import Drive


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "CIRCUITPY").mkdir()
    return tmp_path / "CIRCUITPY"


@pytest.fixture
def make_draft(drive):
    def make(settings="", **pipes):
        if settings is not None:
            (drive / "settings.toml").write_bytes(
                settings if isinstance(settings, bytes) else settings.encode()
            )
        for name, source in pipes.items():
            (drive / "pipes").mkdir(exist_ok=True)
            (drive / f"pipes/{name}.py").write_text(source)
        return Draft(Drive(drive))

    return make
