"""Graphviz: quoting for DOT, and drawing with it if it is there."""

from opsl_param.support.display.report import printable

HOW_TO_GET = "install Graphviz (apt install graphviz, brew install graphviz or conda install graphviz)"

_SECONDS = 30


def dot_string(*lines: str) -> str:
    escaped = (printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines)
    return '"' + "\\n".join(escaped) + '"'


def to_svg(dot: str) -> str | None:
    """The drawing as SVG, or None if Graphviz is missing or fails."""
    import subprocess

    try:
        drawn = subprocess.run(["dot", "-Tsvg"], input=dot.encode(), capture_output=True, check=True, timeout=_SECONDS)
    except (OSError, subprocess.SubprocessError):
        return None
    svg = drawn.stdout.decode(errors="replace")
    return svg[svg.find("<svg") :]
