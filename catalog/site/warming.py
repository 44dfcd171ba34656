"""Loads before the first request what the first cataloguers would otherwise wait for."""

import gc
from pathlib import Path

from django.template import Engine
from django.urls import reverse

from catalog.core.tables import tables
from catalog.web.template_nodes import quicken

_BUSIEST_TEMPLATES = ("base.html", "editor/**/*.html", "search/*.html", "web/*.html")


def warm_up() -> None:
    tables()
    reverse("home")  # This imports every view.
    engine = Engine.get_default()
    for folder in map(Path, engine.dirs):
        for pattern in _BUSIEST_TEMPLATES:
            for path in folder.glob(pattern):
                quicken(engine.get_template(path.relative_to(folder).as_posix()))
    # All this lasts as long as the process, so the garbage collector need not go through it.
    gc.freeze()
