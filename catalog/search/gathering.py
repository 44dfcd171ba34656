"""Reads the thousand rows of a search in one step."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import connection

from catalog.storage.bulk import select


def gathered(statement: str, parameters: Sequence[Any], width: int) -> list[Any]:
    """The rows of a query whose `width` columns hold texts and integers, in any order.

    Python's SQLite driver lets other threads run after each row. On a busy server that costs more
    than the reading does, so the rows come as one value.
    """
    if connection.vendor != "sqlite":
        return select(statement, parameters)
    columns = ", ".join(f"c{n}" for n in range(width))
    ((rows,),) = select(
        f"WITH found({columns}) AS ({statement}) "
        f"SELECT json_group_array(json_array({columns})) FROM found",
        parameters,
    )
    return list(json.loads(rows))
