"""A hook for MkDocs. It makes README.md the home page, and gives a page to each linked file outside docs/.

The links in the Markdown are written for a checkout. Here they are turned into links within the site. One that leads
nowhere is left as it is, so that MkDocs reports it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parent.parent
DOCS, README = ROOT / "docs", ROOT / "README.md"
HOME = "index.md"
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|/)[^)#\s]+")
LANGUAGES = {".py": "python", ".sh": "sh", ".toml": "toml", ".json": "json", ".yml": "yaml"}


def on_files(files, config):
    files.append(File.generated(config, HOME, content=README.read_text(encoding="utf-8")))
    files.get_file_from_path("search.md").dest_uri = "the-search.html"  # search.html shows the search box's results
    waiting = [target for page in (README, *DOCS.rglob("*.md")) for target in targets_of(page)]
    while waiting:
        target = waiting.pop()
        if is_outside(target) and files.get_file_from_path(place_of(target)) is None:
            page = File.generated(config, place_of(target), content=shown(target), inclusion=InclusionLevel.NOT_IN_NAV)
            files.append(page)
            waiting += members_of(target)
    return files


def on_page_markdown(markdown, page, config, files):
    source = README if page.file.src_uri == HOME else DOCS / page.file.src_uri
    if not source.exists():  # a page that was made here
        return markdown

    def within_the_site(link):
        target = (source.parent / link[0]).resolve()
        return link_from(page.file.src_uri, target) if is_in_checkout(target) else link[0]

    return RELATIVE_LINK.sub(within_the_site, markdown)


def targets_of(page):
    return [(page.parent / link).resolve() for link in RELATIVE_LINK.findall(page.read_text(encoding="utf-8"))]


def is_in_checkout(path):
    return path.exists() and ROOT in path.parents


def is_outside(path):
    return is_in_checkout(path) and path != README and DOCS not in path.parents


def place_of(path):
    """Where in the site a file or folder of the checkout is shown."""
    if path == README:
        return HOME
    if DOCS in path.parents:
        return path.relative_to(DOCS).as_posix()
    return f"source/{path.relative_to(ROOT).as_posix()}.md"


def link_from(place, target):
    return posixpath.relpath(place_of(target), posixpath.dirname(place) or ".")


def members_of(path):
    """The text files of a folder, without what running them leaves behind."""
    kinds = {*LANGUAGES, ".md", ".lp", ".mps"}
    return sorted(each for each in path.glob("*") if each.suffix in kinds and not each.name.startswith(("_", ".")))


def shown(path):
    heading = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        return heading + "".join(f"- [`{each.name}`]({link_from(place_of(path), each)})\n" for each in members_of(path))
    return f"{heading}`````{LANGUAGES.get(path.suffix, 'text')}\n{path.read_text(encoding='utf-8')}\n`````\n"
