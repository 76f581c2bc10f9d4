from ragastudio.formats import read_collection, read_marks, read_pitch
from tests.formats import samples


def test_the_message_names_the_flag_that_settles_it(cli, saved, tmp_path):
    path, output = saved("0,5,a\n5,6,b\n"), tmp_path / "out.csv"
    result = cli("convert", path, "-o", output)
    assert (result.status, result.err.count("\n"), output.exists()) == (2, 1, False)
    assert "--second-column end|duration" in result.err
    assert cli("convert", path, "-o", output, "--second-column", "duration", "--tier", "lines").status == 0
    assert output.read_text() == "tier,start,end,label\nlines,0,5,a\nlines,5,11,b\n"


def test_cents_become_hz(cli, saved):
    result = cli("convert", saved("time,cents\n0,1200\n"), "--tonic", "110")
    assert result.out.split() == ["time", "hz", "0.000", "220.000"]


def test_an_input_is_never_replaced(cli, saved):
    path = saved("start,end,label\n1,2,a\n", "a.csv")
    assert cli("convert", path, "-o", path).status == 2
    assert path.read_text() == "start,end,label\n1,2,a\n"


def test_a_session_gives_what_the_output_can_hold(cli, saved, tmp_path):
    path = saved(samples.session())
    assert "--content pitch" in cli("convert", path, "-o", tmp_path / "a.csv").err
    assert len(read_marks(tmp_path / "a.csv")) == 1
    cli("convert", path, "-o", tmp_path / "a.PitchTier")
    assert read_pitch(tmp_path / "a.PitchTier").hz[50] == 220


def test_losses_are_told(cli, saved, tmp_path):
    result = cli("convert", saved("time,label\n1,sam\n"), "-o", tmp_path / "a.eaf")
    assert (result.status, "1 ms" in result.err) == (0, True)


def test_marks_get_their_place_in_the_cycle(cli, saved):
    result = cli("convert", saved("start,end\n3,4\n"), "--sama", saved("0.0\n4.0\n8.0\n", "sama.txt"))
    assert result.out.split()[-2:] == ["1", "0.750"]


def test_a_tonic_and_a_folder(cli, saved, tmp_path):
    saved("0.00\t220\n0.01\t221\n", "in/a.pitch.txt"), saved("1.5\n2.5\n", "in/a.sama.txt")
    assert "138.5" in cli("convert", saved("138.5", "in/a.ctonic.txt")).out
    cli("convert", tmp_path / "in", "-o", tmp_path / "list.csv")
    assert read_collection(tmp_path / "list.csv") == read_collection(tmp_path / "in")
