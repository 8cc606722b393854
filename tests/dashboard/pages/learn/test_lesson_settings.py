from clutterscope.dashboard.pages.learn import lesson_settings

START = lesson_settings.starting_state(
    {"n": 256, "strength": 50, "preset": "textbook", "spikes": [3, 9, 6]}
)


def test_a_start_applies_its_preset_first_and_the_lessons_own_settings_last():
    assert (START["preset"], START["spikes"]) == ("textbook", (50, 6, 3))


def test_the_size_keeps_gamma_and_the_count_keeps_the_strength():
    s = lesson_settings.applied(START, {"size": 64, "spike_count": 2}).scenario
    assert (s.p, s.n, s.spikes) == (64, 128, (50, 50))


def test_settings_survive_the_link_in_their_order():
    settings = {
        "spikes": (8.0, 2.5),
        "gamma": 0.3,
        "estimators": ("shrinkage", "fml"),
        "n": 99,
        "pfa": 1e-5,
        "filter": "adapted",
    }
    decoded, complaints = lesson_settings.decode(lesson_settings.encode(settings), START)
    assert list(decoded.items()) == list(settings.items()) and not complaints
    assert lesson_settings.applied(START, decoded)["n"] == 99


def test_a_bad_setting_in_a_link_is_named_and_the_rest_apply():
    settings, complaints = lesson_settings.decode(
        "draws:1e9,seed:4,page:brief,pulses:4000,gamma:1", START
    )
    assert settings == {"seed": 4, "gamma": 1}
    assert [complaint.split()[2] for complaint in complaints] == ["draws", "page", "pulses"]
