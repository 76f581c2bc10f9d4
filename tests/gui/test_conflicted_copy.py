from ragastudio.project.store import Store


def test_a_conflicted_copy_is_told_of_once_and_can_be_opened(user):
    path, notice = user.session.project.path, user.studio.window.notice
    Store(copy := path.with_stem(f"{path.stem} (conflicted copy 2026-12-01)"), create=True).close()
    user.studio.features["safekeeping"].look_for_copies()
    assert copy.name in notice.text
    notice.button.click()
    assert user.session.project.path == copy
    user.studio.features["opening"].open_project(path)
    user.studio.features["safekeeping"].look_for_copies()
    assert not notice.text
