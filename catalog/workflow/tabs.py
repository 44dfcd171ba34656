"""Reads which editor tab has posted a form, and when."""

import re
import time
from collections.abc import Mapping

from django.core.exceptions import BadRequest

from catalog.web.shortcuts import integer
from catalog.workflow.actions.keep_draft import EditorTab, new_tab


def tab_in(fields: Mapping[str, object]) -> EditorTab:
    key = str(fields.get("page") or new_tab().key)
    # A form that no script has dated is as recent as its arrival.
    typed_at = str(fields.get("typed_at") or time.time_ns() // 1000)
    if not (len(key) == 32 and key.isalnum() and re.fullmatch("[0-9]{1,18}", typed_at)):
        raise BadRequest("The page is malformed")
    return EditorTab(key, integer(fields, "draft"), integer(fields, "serial"), int(typed_at))
