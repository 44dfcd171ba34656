import pytest
from django.template import Context, Engine


@pytest.mark.parametrize(
    ("source", "page"),
    [
        ('<a id="x"\n   href="/">\n  {{ word }}\n</a>', '<a id="x" href="/">Hugo</a>'),
        ("<b>a</b>\n{% if word %}\n  <i>b</i>\n{% endif %}\nc", "<b>a</b>\n<i>b</i>\nc"),
        ("{% for n in '12' %}\n  {{ n }}{# no space #}\n{% endfor %}\n.", "12."),
        ("<textarea>\n{{ lines }}</textarea>", "<textarea>\n\n  indented\n</textarea>"),
        ("<input>\nlabel", "<input>\nlabel"),
        ("<p {% if 2 > 1 %}hidden{% endif %}\n   id='x'>\n</p>", "<p hidden id='x'></p>"),
    ],
)
def test_only_the_layout_of_the_source_is_dropped(tmp_path, source, page):
    (tmp_path / "page.html").write_text(source)
    engine = Engine(dirs=[tmp_path], loaders=["catalog.web.template_loader.CompactLoader"])
    context = Context({"word": "Hugo", "lines": "\n  indented\n"})
    assert engine.get_template("page.html").render(context) == page
