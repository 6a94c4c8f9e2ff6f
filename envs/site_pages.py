"""A hook for MkDocs that gives the site the repository's layout, so that one set of links serves both."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

OUTSIDE_DOCS = ("README.md", "CONTRIBUTING.md", "LICENSE", "config/README.md", "results/README.md")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    docs = Path(config.docs_dir)
    names = [f"{docs.name}/{each.src_uri}" for each in files if each.src_dir == config.docs_dir]
    pages = (File(name, str(docs.parent), config.site_dir, False) for name in [*names, *OUTSIDE_DOCS])
    return Files([*pages, *(each for each in files if each.src_dir != config.docs_dir)])
