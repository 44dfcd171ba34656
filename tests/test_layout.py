"""The rules of the layout that the import contracts cannot state."""

import ast
import re
from collections import Counter, defaultdict

from tests.samples import CHECKOUT

# Django chooses these names, and the OpenAPI description publishes those of the schemas.
DJANGO_NAMES = {"Command", "Migration"}
API_SCHEMAS = CHECKOUT / "catalog/protocols/api/schemas.py"


def modules(*folders):
    found = [path for folder in folders for path in (CHECKOUT / folder).rglob("*.py")]
    assert found
    return found


def test_catalog_has_at_most_six_loose_modules():
    loose = [path.name for path in (CHECKOUT / "catalog").glob("*.py") if path.stem != "__init__"]
    assert 0 < len(loose) <= 6, loose


def test_no_folder_has_more_than_twenty_python_files():
    counts = Counter(path.parent for path in modules("catalog", "rules", "tests"))
    # Django reads an application's migrations from one folder, and none may be removed.
    del counts[CHECKOUT / "catalog/migrations"]
    assert {folder: count for folder, count in counts.items() if count > 20} == {}


def test_no_two_classes_share_a_name():
    """A nested class, such as `Meta` or `Job.State`, is named by the class that holds it."""
    homes = defaultdict(list)
    for path in set(modules("catalog", "rules")) - {API_SCHEMAS}:
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and node.name not in DJANGO_NAMES:
                homes[node.name].append(str(path.relative_to(CHECKOUT)))
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_test_module_is_imported():
    importing = re.compile(r"^\s*(from|import) tests\b.*[. ]test_\w+", re.MULTILINE)
    assert [path for path in modules("tests") if importing.search(path.read_text("utf-8"))] == []
