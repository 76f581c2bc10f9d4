from benchmarks.intonation_accuracy import read_recordings
from ragastudio.ragas.library import LeaveOut, build_library, name_raga


def test_real_ragas_are_named_from_other_artists_and_compositions(shared_data):
    recordings = read_recordings(shared_data)
    library = build_library(list(recordings.values()))
    tested = [one for one in recordings.values() if one.raga in ("Khamas", "Ritigaula") or one.name.startswith("eran")]
    assert len(tested) == 12
    assert [name_raga(one, library, leave_out=list(LeaveOut)).raga.split()[0] for one in tested] == [
        one.raga for one in tested
    ]
