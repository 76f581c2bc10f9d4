"""What a command or a script does to a project, as the window sees it."""

import numpy as np
import pytest
import soundfile

import ragastudio as rs


def write_tone(path, hz):
    phase = 2 * np.pi * hz * np.arange(4 * 16000) / 16000
    soundfile.write(path, sum(np.sin(n * phase) / (4 * n) for n in range(1, 8)), 16000)
    return path


def test_a_report_describes_overwritten_audio_as_it_now_is_and_the_window_still_warns(start_window, cli, tmp_path):
    user = start_window(only=("recordings",))
    with rs.Project(user.session.project.path) as project:
        [tone] = project.add_recordings(write_tone(tmp_path / "tone.wav", 200))
        project.set_tonic(tone, 200)
        assert np.nanmedian(project.melody(tone).cents) == pytest.approx(0, abs=10)
    write_tone(tmp_path / "tone.wav", 300)
    assert "audio has changed" in cli("report", project.path, "--export", tmp_path / "out").err
    svaras = cli("svaras", project.path, "--sargam")
    assert (svaras.out.split()[1][0], "audio has changed" in svaras.err) == ("P", False)
    user.session.open_recording(tone.recording_id)
    user.settle()
    assert "not the one that its marks were made on" in user.notice
