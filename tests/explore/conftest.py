import numpy as np
import pytest


def settings_of(control):
    if hasattr(control, "options"):
        return list(control.options)
    if hasattr(control, "base"):
        return list(10 ** np.linspace(control.min, control.max, 4))
    if hasattr(control, "max"):
        return [control.min, type(control.value)((control.min + control.max) / 2), control.max]
    return [not control.value] if isinstance(control.value, bool) else [1, 2]


@pytest.fixture
def sweep():
    """Move every control through its range, and check that each one changes the picture."""

    def run(explorer):
        for name, control in explorer.controls.items():
            first, settings = control.value, settings_of(control)
            pictures = {bytes(explorer.image.value)}
            for value in settings:
                control.value = value
                assert "last good setting" not in explorer.problem, (name, value)
                for step in sorted({0, 1, explorer.step.max // 2, explorer.step.max}):
                    explorer.step.value = step
                    assert explorer.caption
                    assert "nan" not in explorer.caption.split()
                pictures.add(bytes(explorer.image.value))
            assert len(pictures) > 1 or settings == [first], f"{name} changes nothing"
            control.value = first

    return run
