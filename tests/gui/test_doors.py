"""What a command or a script does to a project, as the window sees it."""

import ragastudio as rs
from tests.work.test_doors_agree import write_tone


def test_the_window_still_warns_of_overwritten_audio_that_a_command_saw_first(start_window, cli, tmp_path):
    user = start_window(only=("recordings",))
    with rs.Project(user.session.project.path) as project:
        [tone] = project.add_recordings(write_tone(tmp_path / "tone.wav", 200))
        project.set_tonic(tone, 200)
        project.melody(tone)
    write_tone(tmp_path / "tone.wav", 300)
    assert "audio has changed" in cli("report", project.path, "--export", tmp_path / "out").err
    user.session.open_recording(tone.recording_id)
    user.settle()
    assert "changed" in user.notice
