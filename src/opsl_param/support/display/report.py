"""Reports of paragraphs and tables, which render as plain text or as HTML."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

_MOST_ROWS = 40
_LONGEST_LINE = 4000
_WIDE_COLUMN = 60


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    abridge: bool = True

    def abridged(self) -> Sequence[Sequence[str]]:
        if len(self.rows) <= _MOST_ROWS or not self.abridge:
            return self.rows
        more = f"... {len(self.rows) - _MOST_ROWS:,} more rows"
        return [*self.rows[:_MOST_ROWS], [more, *[""] * (len(self.header) - 1)]]


Block = str | Table


def without_mathjax(html: str) -> str:
    """Wrap the HTML, so that a notebook does not typeset what stands between dollar signs in names."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


class Reportable:
    """An object that shows itself as its report, whose first block is a headline."""

    def __init_subclass__(cls) -> None:
        # IPython prefers a class's own `__repr__`, which every dataclass has, to an inherited `_repr_pretty_`.
        cls._repr_pretty_ = Reportable._repr_pretty_  # type: ignore[method-assign]

    def _report(self) -> list[Block]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(text_table(b) if isinstance(b, Table) else printable(b) for b in self._report())

    def _repr_html_(self) -> str:
        from html import escape

        def paragraph(text: str) -> str:
            rest = f" ... ({len(text):,} characters)" if len(text) > _LONGEST_LINE else ""
            return escape(printable(text[:_LONGEST_LINE]) + rest)

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f'<{tag} style="text-align:left">{paragraph(c)}</{tag}>' for c in cells) + "</tr>"

        html = []
        for number, block in enumerate(self._report()):
            if isinstance(block, Table):
                body = "".join(line("td", row) for row in block.abridged())
                html.append(f"<table><thead>{line('th', block.header)}</thead><tbody>{body}</tbody></table>")
            else:
                html.append(f"<p>{paragraph(block)}</p>" if number else f"<p><b>{paragraph(block)}</b></p>")
        return without_mathjax("".join(html))

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def width(text: str) -> int:
    """The width of a text in terminal columns."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in ("W", "F")) for c in text)


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def text_table(table: Table) -> str:
    rows = [[printable(cell) for cell in row] for row in [table.header, *table.abridged()]]
    widths = [_column_width(column) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * size for size in widths])
    lines = ("  ".join(c + " " * (size - width(c)) for c, size in zip(row, widths, strict=True)) for row in rows)
    return "\n".join("  " + line.rstrip() for line in lines)


def _column_width(cells: Sequence[str]) -> int:
    """A cell that is far longer than most overflows, so that it does not stretch every row."""
    widths = sorted(map(width, cells))
    return min(widths[-1], max(_WIDE_COLUMN, 2 * widths[(len(widths) - 1) // 2]))
