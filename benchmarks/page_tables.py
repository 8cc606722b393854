"""Tables of the manual that are written by a program, between ``<!-- name -->`` marks."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def with_tables(text: str, tables: Mapping[str, str]) -> str:
    for name, table in tables.items():
        block = f"<!-- {name} -->\n\n{table}\n\n<!-- end -->".replace("\\", "\\\\")
        text, count = re.subn(rf"<!-- {name} -->\n.*?<!-- end -->", block, text, flags=re.DOTALL)
        assert count == 1, f"The page has no place for the table {name}."
    return text


def write_tables(page: str, tables: Mapping[str, str]) -> None:
    path = DOCS / page
    path.write_text(with_tables(path.read_text(encoding="utf-8"), tables), encoding="utf-8")


def topics_in(page: str) -> list[str]:
    text = (DOCS / page).read_text(encoding="utf-8")
    return list(dict.fromkeys(re.findall(r"(?m)^\| `(\w+)` \|", text)))


def with_rows(text: str, topic: str, rows: Iterable[Sequence[str]]) -> str:
    """Replace the rows of a table whose first cell is the topic, or add them to the first table."""
    lines = "".join(f"| `{topic}` | {' | '.join(row)} |\n" for row in rows)
    text, count = re.subn(rf"(?m)(^\| `{topic}` \|.*\n)+", lambda _: lines, text)
    return (
        text if count else re.sub(r"(?m)(^\| `\w+` \|.*\n)+", lambda m: m[0] + lines, text, count=1)
    )


def write_rows(page: str, topic: str, rows: Iterable[Sequence[str]]) -> None:
    path = DOCS / page
    path.write_text(with_rows(path.read_text(encoding="utf-8"), topic, rows), encoding="utf-8")
