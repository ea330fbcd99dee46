"""Several groups' charts in one file, each as an ordinary saved chart."""

import os
from typing import Any

from zilib._monitoring.saving.documents import parsed, read_document, typed, write_document
from zilib._monitoring.saving.saved_chart import Stored, stored_chart

FORMAT, VERSION = "zilib-groups", 1


def write_groups(path: str | os.PathLike[str], by: list[str], documents: dict[str, Any]) -> None:
    write_document(path, {"format": FORMAT, "version": VERSION, "by": by, "groups": documents})


def read_groups(path: str | os.PathLike[str]) -> tuple[list[str], dict[str, Stored]]:
    """The columns that name a group, and each group's chart. A lone chart is under ""."""
    document = read_document(path)
    if isinstance(document, dict) and document.get("format") == FORMAT:
        return parsed(str(path), document, FORMAT, VERSION, _groups)
    return [], {"": stored_chart(str(path), document)}


def _groups(document: dict[str, Any]) -> tuple[list[str], dict[str, Stored]]:
    by = [typed("a column", name, str) for name in typed("by", document["by"], list)]
    groups = typed("groups", document["groups"], dict)
    if not (by and groups):
        raise ValueError("it names no column, or holds no group")
    return by, {g: stored_chart(f"the chart of {g!r:.60}", chart) for g, chart in groups.items()}
