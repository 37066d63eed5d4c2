"""MkDocs hooks that build the site from pages which are written to be read on GitHub as well.

The README becomes the home page. A file of the repository that a page links to gets a page of its own. Each public
module gets a page from its docstrings. Formulas become MathML, which a browser shows without any script or download.
"""

import html
import importlib
import json
import logging
import posixpath
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
#: Pages from outside docs/, by their names on the site.
OUTER_PAGES = {"index.md": "README.md", "contributing.md": "CONTRIBUTING.md"}
PUBLIC_MODULES = [
    "metaloc",
    *(f"metaloc.{name}" for name in ("experiments", "alns", "testing", "report", "files", "cli", "compiling")),
    "metaloc.compiling.random",
    "metaloc.tours",
    "metaloc_tuning",
    "metaloc_mcflp",
    "metaloc_mcflp.edit",
    "metaloc_mcflp.planning",
    "metaloc_pmedian",
]
LANGUAGES = {".py": "python", ".yaml": "yaml", ".toml": "toml", ".sh": "sh", ".json": "json"}

CODE = r"^```.*?^```$|`[^`\n]+`"
#: Matches code too, so that what looks like a link inside it is passed over.
LINK = re.compile(rf'{CODE}|(?:(?<=\]\()|(?<=src="))(?P<path>[^)"#:\s]+)(?=[)"#])', re.MULTILINE | re.DOTALL)
MATH_BLOCK = re.compile(r"^```math\n(.*?)\n```$", re.MULTILINE | re.DOTALL)
MATH_SPAN = re.compile(r"(?<!`)\$`([^`]+)`\$")
FORMULA = re.compile(r'(<(span|div) class="arithmatex">)\\[(\[](.*?)\\[)\]](</\2>)', re.DOTALL)

log = logging.getLogger("mkdocs.hooks")


def _source_of(page: str) -> str:
    return OUTER_PAGES.get(page, f"docs/{page}")


def _target(page: str, link: str) -> str:
    """The path from the repository's root that a link on this page leads to."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(_source_of(page)), link))


def _on_site(path: str) -> str:
    outer = {source: page for page, source in OUTER_PAGES.items()}
    return outer.get(path) or (path.removeprefix("docs/") if path.startswith("docs/") else f"files/{path}.md")


def _fenced(text: str, language: str) -> str:
    return f"````{language}\n{text.rstrip()}\n````"


def _shown(path: Path) -> str:
    """A file, a notebook's cells, or a folder's files, as Markdown."""
    if path.is_dir():
        files = [each for each in sorted(path.iterdir()) if each.is_file() and not each.name.startswith(".")]
        return "\n\n".join(f"## {each.name}\n\n{_shown(each)}" for each in files)
    text = path.read_text(encoding="utf-8", errors="replace")
    if path.suffix != ".ipynb":
        return _fenced(text, LANGUAGES.get(path.suffix, "text"))
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(text)["cells"]]
    return "\n\n".join(_fenced(source, "python") if kind == "code" else source for kind, source in cells)


def _api_page(name: str) -> str:
    module = importlib.import_module(name)
    entries = [f"::: {name}.{member}" for member in sorted(module.__all__, key=str.casefold)]
    return "\n\n".join([f"# {name}", module.__doc__, *entries])


def _listed(nav) -> set[str]:
    if isinstance(nav, str):
        return {nav}
    return {page for entry in (nav.values() if isinstance(nav, dict) else nav) for page in _listed(entry)}


def on_files(files, config):
    def add(page: str, text: str, inclusion: InclusionLevel = InclusionLevel.INCLUDED) -> None:
        files.append(File.generated(config, page, content=text, inclusion=inclusion))

    for page, source in OUTER_PAGES.items():
        add(page, (ROOT / source).read_text(encoding="utf-8"))
    pages = {file.src_uri: file.content_string for file in files.documentation_pages()}
    if unlisted := sorted(pages.keys() - _listed(config.nav)):
        config.nav.append({"More": unlisted})
    linked = {_target(page, link) for page, text in pages.items() for link in filter(None, LINK.findall(text))}
    for path in sorted(linked):
        if _on_site(path).startswith("files/") and (ROOT / path).exists():  # MkDocs reports a missing one
            add(_on_site(path), f"# {path}\n\n{_shown(ROOT / path)}", InclusionLevel.NOT_IN_NAV)
    for name in PUBLIC_MODULES:
        add(f"api/{name}.md", _api_page(name))
    config.nav.append({"Python API": [{name: f"api/{name}.md"} for name in PUBLIC_MODULES]})
    return files


def on_page_markdown(markdown, page, config, files):
    name = page.file.src_uri
    if name.startswith(("api/", "files/")):
        return markdown

    def relinked(match: re.Match) -> str:
        if match["path"] is None:
            return match[0]
        return posixpath.relpath(_on_site(_target(name, match["path"])), posixpath.dirname(name) or ".")

    markdown = MATH_SPAN.sub(r"\\(\1\\)", MATH_BLOCK.sub(r"$$\n\1\n$$", markdown))
    return LINK.sub(relinked, markdown)


def on_page_content(content, page, config, files):
    def as_mathml(match: re.Match) -> str:
        opening, tag, latex, closing = match.groups()
        mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
        if unknown := re.search(r">(\\[a-zA-Z]+)<", mathml):
            log.warning("%s: a formula has the unknown command %s.", page.file.src_uri, unknown[1])
        return opening + mathml + closing

    return FORMULA.sub(as_mathml, content)
