import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

from clutterscope.dashboard.pages.learn import lesson_settings, prose
from clutterscope.dashboard.pages.learn.course import FOLDER_VARIABLE, Broken, read_course
from clutterscope.dashboard.pages.learn.demonstrations import DEMONSTRATIONS
from clutterscope.dashboard.pages.learn.lesson import Lesson
from clutterscope.dashboard.pages.learn.studies import SCENARIO

MANUAL = (Path(__file__).parents[4] / "docs" / "teaching.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```text\n(\+\+\+\n.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def course_with(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))

    def read(content, filename="11-sinking.md"):
        (tmp_path / filename).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_course()

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_example_is_a_lesson_whose_answer_is_right(course_with, encoding):
    course = course_with(EXAMPLE.replace("\n", "\r\n").encode(encoding))
    assert list(course)[-1] == "sinking"
    lesson = course["sinking"]
    state = lesson_settings.applied(lesson.start, lesson.reveal)
    draw = lesson.demo.calls(state)["draw"].run({})
    assert lesson.demo.numbers(state.scenario, draw)["rank"] == lesson.choices[lesson.correct - 1]


def test_the_manual_lists_every_figure_with_its_placeholders():
    rows = [row.split("|") for row in MANUAL.splitlines() if row.startswith("| `")]
    listed = {
        figure: set(re.findall(r"`\{(\w+)\}`", row[-2]))
        for row in rows
        for figure in re.findall(r"\w+", row[1])
    }
    listed["spike_and_bulk"] |= listed["threshold_map"]
    listed["pd_surface"] |= listed["eigenvalues"]
    for demo in DEMONSTRATIONS.values():
        assert listed[demo.figure.name] == set(demo.placeholders[len(SCENARIO.numbers) :])


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("+++\ntitle", "title", "between two lines that read +++"),
        ('"eigenvalues"', "eigenvalues", "line 3"),
        ('"eigenvalues"', '"eigenvalue"', "Did you mean 'eigenvalues'?"),
        ("question =", "qestion =", "Did you mean 'question'?"),
        ("correct = 2\n", "", "It has no correct"),
        ("correct = 2", "correct = 4", "from 1 to 3"),
        ("correct = 2", 'correct = "2"', "correct must be a whole number"),
        ('["4", "2", "0"]', "[4, 2, 0]", "Each of choices must be text"),
        ('["4", "2", "0"]', '["4"]', "two answers or more"),
        ('"noise_power", "seed"', '"noise_power", "sead"', "Did you mean 'seed'?"),
        ('"noise_power", "seed"', '"noise_power", "theme"', "Unknown setting 'theme'"),
        ('"textbook"', '"textbok"', "Under [start]: Unknown preset"),
        ('"textbook"', '"textbook"\nchannels = 200', "above the page's limit"),
        ("noise_power = 8", "noise_power = -8", "Under [reveal]: noise_power must be a number"),
        ("[1, 100]", "[100, 1]", "Under [ranges]: Give noise_power as [lowest, highest]"),
        ("noise_power = [1, 100]", "n = [2, 100]", "n is not among the controls"),
        ("[1, 50]", "[1, -50]", "Under [play]: noise_power must be a number"),
        ("[1, 50]", "50", "Under [play]: Give one setting, as [from, to]"),
        ("[1, 50]", "[2, 2]", "Under [play]: noise_power never moves"),
        ("noise_power = [1, 50]", "pulses = [8, 4000]", "Under [play]: "),
        ("controls =", 'beside = "bean"\ncontrols =', "Did you mean 'beam'?"),
        ("{rank}", "{ranks}", "Unknown placeholder 'ranks'. Did you mean 'rank'?"),
        ("How many", "At {n}, how many", "do not follow the controls"),
        ('"spectrum"', '"spectra"', "Unknown Explore tab"),
    ],
)
def test_a_broken_file_is_named_with_its_cause_and_spares_the_rest(
    course_with, right, wrong, cause
):
    assert right in EXAMPLE
    course = course_with(EXAMPLE.replace(right, wrong))
    message = course.pop("sinking").message
    assert message.startswith("11-sinking.md: ") and cause in message
    assert [type(entry) for entry in course.values()] == [Lesson] * 14


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "+++"), ("é".encode("latin-1"), "not UTF-8"), (b" " * 200_000, "larger than")],
    ids=["empty", "latin-1", "huge"],
)
def test_a_file_that_is_no_lesson_says_why(course_with, content, cause):
    assert cause in course_with(content)["sinking"].message


def test_own_files_replace_lessons_follow_their_numbers_and_may_not_share_a_name(course_with):
    for filename in ("Noise.md", "100 Last One.md", "20-next.md", "notes.txt"):
        course_with(EXAMPLE, filename)
    course = course_with(EXAMPLE, "21-next.md")
    assert list(course)[1] == "noise" and course["noise"].title == course["next"].title
    assert list(course)[14:] == ["next", "next-2", "last-one"]
    assert "same name" in course["next-2"].message


def test_a_missing_folder_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "gone"))
    *lessons, last = read_course().values()
    assert len(lessons) == 14 and isinstance(last, Broken) and FOLDER_VARIABLE in last.message


def test_markdown_yields_nothing_that_runs_or_fetches():
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, attributes))
    markdown = (
        "<script>1</script>\n\n<img src=a.png> ![a](a.png) [a](a.html) <mailto:a> [b] *{p}*"
        "\n\n[b]: b.html\n\n<style>p {}</style>"
    )
    parser.feed(prose.filled(prose.to_html(markdown), {"p": "<b>"}))
    assert {tag for tag, _ in tags} == {"p", "em", "span"}
    assert [attributes for _, attributes in tags if attributes] == [[("class", "live")]]
