from datetime import date

import pytest
from django.template import Context, Engine
from django.test.utils import override_script_prefix
from django.utils import translation
from django.utils.safestring import mark_safe

from catalog.web.template_nodes import quicken

VALUES = ["<a href='x'>&\"", mark_safe("<b>"), 1.5, 12345, None, date(1802, 2, 26), ["<"]]


@pytest.mark.parametrize(
    "source",
    [
        "{% for value in values %}{{ value }} {{ value|upper }} {{ value.absent }}{% endfor %}",
        "{% autoescape off %}{% for value in values %}{{ value }}{% endfor %}{% endautoescape %}",
        "{% translate 'Save' %} {% translate 'Save'|upper %} {% translate '100% <new>' %}",
        "{% translate 'Save' as saving %}{{ saving }}",
        "{% for word in words %}{% translate word %}{% endfor %}",
        "{% url 'search' %} {% url 'index' as address %}{{ address }} {% url route %}",
        "{% for number in numbers %}{% url 'record' number %}{% endfor %}",
    ],
)
def test_quicker_nodes_write_what_those_of_django_write(source):
    usual, quick = (Engine.get_default().from_string(source) for _ in range(2))
    quicken(quick)
    names = {"values": VALUES, "words": ["Save", "Findings"], "numbers": [11907966, 38852037]}
    for language, folder, route in [("en", "/", "home"), ("fr", "/bnf/", "search")] * 2:
        names["route"] = route
        with translation.override(language), override_script_prefix(folder):
            assert quick.render(Context(names)) == usual.render(Context(names))
