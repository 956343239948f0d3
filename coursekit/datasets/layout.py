"""Find the table among a file's rows: below any title, and above any footnote."""

import re
from collections import Counter
from dataclasses import dataclass

from coursekit.datasets.cells import Row
from coursekit.datasets.spelling import is_number, is_word

TOP = 60  # a header is looked for among this many rows
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|mittelwert|moyenne):?", re.I
)
_UNIT = re.compile(r"[(\[].*[)\]]|[^\W\d]{1,3}(/\w{1,3})?|[%°$€].?|")


@dataclass(frozen=True)
class Layout:
    """The header, if there is one, and the data rows, all of one length."""

    header: list[str] | None
    body: list[Row]
    skipped: list[int]  # the line numbers of the titles, comments and notes


def find_table(rows: list[Row], header: bool | None, blanks_separate: bool) -> Layout:
    """`header` overrules the guess; `blanks_separate` says that no cell can be empty."""
    data = [row for row in rows if not _is_comment(row[1])]
    if not data:
        raise ValueError("The file holds no rows.")
    sample = [cells for _, cells in data[:2000]]
    sizes = Counter(len(cells) for cells in sample if any(map(is_number, cells))) or Counter(
        map(len, sample)
    )
    width = max(sizes, key=lambda size: (sizes[size], size))
    numeric = _numeric_columns([cells for cells in sample if len(cells) == width], width)
    names, start = _find_header(data, numeric, width, header)
    body = data[start:]
    if names is None and header is not False and body:
        names = _commented_header(rows, body[0][0], width)
    while len(body) > 1 and _is_footnote(body[-1][1], numeric, width):
        body = body[:-1]
    body = [row for row in body if row[1] != names]  # files joined end to end repeat it
    if not body:
        raise ValueError("The file has a header but no rows of data.")
    used = {line for line, _ in body} | {next((line for line, cells in rows if cells is names), 0)}
    skipped = [line for line, _ in rows if line not in used]
    return Layout(*_square_up(names, body, width, blanks_separate), skipped)


def _is_comment(cells: list[str]) -> bool:
    # "#" may also head a column of row numbers or begin a value, such as #N/A or #12.
    first = cells[0]
    return first.startswith("#") and (
        first[1:2] in (" ", "#", "") or not any(map(is_number, cells))
    )


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    tail = rows[min(len(rows) // 2, 5) :][:200]  # clear of the header
    return [
        c
        for c in range(width)
        if sum(is_number(r[c]) for r in tail) >= max(1, sum(is_word(r[c]) for r in tail))
    ]


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _find_header(
    rows: list[Row], numeric: list[int], width: int, header: bool | None
) -> tuple[list[str] | None, int]:
    """The header's cells, and the position of the first row of data."""
    top = [cells for _, cells in rows[:TOP]]
    usual = sorted(map(_filled, top))[len(top) // 2]
    full = [_filled(cells) >= usual - 1 for cells in top]
    if not numeric:  # among categories, a header is the row whose words do not come again
        at = full.index(True)
        again = [
            any(cell in row[c : c + 1] for row in top[at + 1 :]) for c, cell in enumerate(top[at])
        ]
        found = 2 * sum(again) <= len(again) if header is None else header
        return (top[at], at + 1) if found else (None, at)

    # Count each row's numbers and words in the columns where the data has numbers.
    aligned = [[""] * (len(cells) == width - 1) + cells for cells in top]  # R omits the corner
    under = [[cells[c] for c in numeric if c < len(cells)] for cells in aligned]
    numbers, words = ([sum(map(test, cells)) for cells in under] for test in (is_number, is_word))
    like_data = [
        i
        for i, n in enumerate(numbers)
        if 2 * n > len(numeric) and full[i] and len(top[i]) >= width
    ]
    first = like_data[0] if like_data else next((i for i, n in enumerate(numbers) if n), 0)

    def could_name_columns(i: int) -> bool:
        if len(top[i]) == 1 < width and not _names_rows(top[first:]):
            return False
        wordy = words[i] > numbers[i] or (words[i] > 0 and _filled(top[i]) >= usual)
        return wordy and _filled(top[i]) >= min(usual - 1, usual // 2 + 1)

    if header is not False and (candidates := list(filter(could_name_columns, range(first)))):
        at = _best_header(rows, candidates, usual)
        units = at + 1 < first and words[at + 1] > 1 and all(map(_UNIT.fullmatch, top[at + 1]))
        return top[at], at + 1 + units
    # No row of words, but a title may still come first, and a header may be made of numbers.
    titles = [
        len(cells) < width - 1 or (_filled(cells) == 1 and is_word(cells[0])) for cells in top
    ]
    at = [*titles[:first], False].index(False)
    if header or (header is None and _numbers_as_header(rows[at], top[at + 1 :], numeric, width)):
        return top[at], at + 1
    return None, at


def _best_header(rows: list[Row], candidates: list[int], usual: int) -> int:
    """The fullest row. Of equals the first, unless a blank line parts it from the others."""
    last = candidates[-1]

    def rank(i: int) -> tuple[int, bool, int]:
        line, cells = rows[i]
        adjoins = rows[last][0] - line == last - i
        return min(_filled(cells) + (cells[0] == ""), usual), adjoins, i if usual == 1 else -i

    return max(candidates, key=rank)


def _names_rows(rows: list[list[str]]) -> bool:
    """Whether the first cells could be row names."""
    firsts = [cells[0] for cells in rows]
    return len(set(firsts)) == len(firsts) and all(is_word(f) or f.isdigit() for f in firsts)


def _numbers_as_header(row: Row, below: list[list[str]], numeric: list[int], width: int) -> bool:
    line, cells = row
    below = [other for other in below if len(other) == width]
    if not below:
        return False
    named_rows = _names_rows(below)
    if named_rows and len(cells) == width - 1:
        return True
    under = [c for c in numeric if c < len(cells) and cells[c] and not is_word(cells[c])]
    if under and all(cells[c].isdigit() for c in under):
        values = [int(cells[c]) for c in under]
        others = [other[c] for other in below for c in under]
        counts_up = values == list(range(values[0], values[0] + len(values)))
        if counts_up and values[0] <= 1 and cells[0] == "" and named_rows:
            return True
        if (
            counts_up
            and values[0] <= 1
            and (len(values) > 3 or (values[0] == 0 and not any(map(str.isdigit, others))))
        ):
            return True  # pandas numbers unnamed columns
        years = re.compile(r"(19|20)\d\d")
        if all(years.fullmatch(cells[c]) for c in under) and not any(map(years.fullmatch, others)):
            return True
    if any(is_word(cells[c]) for c in numeric if c < len(cells)):
        raise ValueError(
            f"Line {line} mixes words and numbers: {', '.join(cells[:6])}. "
            "If it is the header, pass header=True. If not, correct it."
        )
    return False


def _commented_header(rows: list[Row], first_line: int, width: int) -> list[str] | None:
    """NumPy writes its header as a comment."""
    above = [cells for line, cells in rows[:TOP] if line < first_line and _is_comment(cells)]
    if not above:
        return None
    cells = above[-1]
    if len(cells) == width + 1 and cells[0] == "#":
        del cells[0]
    elif cells[0] != "#":
        cells[0] = cells[0].lstrip("# ")
    return cells if len(cells) == width else None


def _is_footnote(cells: list[str], numeric: list[int], width: int) -> bool:
    if _SUMMARY.fullmatch(cells[0]):
        return True
    if not numeric or not is_word(cells[0]):
        return False
    if _filled(cells) == 1:  # a lone word may be a row name whose values are all missing
        return width > 1 and (len(cells) < width or " " in cells[0] or 0 in numeric)
    return len(cells) != width and 2 * sum(map(is_word, cells)) > len(cells) + sum(
        c not in numeric for c in range(width)
    )


def _square_up(
    names: list[str] | None, body: list[Row], width: int, blanks_separate: bool
) -> tuple[list[str] | None, list[Row]]:
    width = max(width, len(names or ())) if not blanks_separate else width
    for line, cells in body:
        if any(cells[width:]) or (len(cells) < width and (blanks_separate or len(cells) == 1)):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the table has {width} columns. Correct "
                "the line, or pass sep= if the separator was misjudged."
            )
        cells[width:] = [""] * (width - len(cells))
    if names is None:
        return None, body
    reach = max((c + 1 for c in range(width) if any(cells[c] for _, cells in body)), default=0)
    if len(names) == reach - 1:
        names = ["", *names]
    if len(names) < reach or any(names[width:]):
        raise ValueError(
            f"The header has {len(names)} name(s), but the rows have {reach} cells. "
            "Correct it, or pass sep= or skip=."
        )
    return [*names, *[""] * width][:width], body
