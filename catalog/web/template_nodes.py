"""Quicker versions of the template nodes that a page holds by the dozen or the thousand.

Each writes exactly what Django's own node writes.
"""

from html import escape

from django.template import Context, Template
from django.template.base import Variable, VariableNode, render_value_in_context
from django.template.defaulttags import URLNode
from django.templatetags.i18n import TranslateNode
from django.urls import get_script_prefix
from django.utils.safestring import SafeString
from django.utils.translation import get_language


class _QuickVariableNode(VariableNode):
    """Writes text without first trying it as a date, a number or a lazy string."""

    def render(self, context: Context) -> str:
        try:
            value = self.filter_expression.resolve(context)
        except UnicodeDecodeError:
            return ""
        if type(value) is SafeString:
            return value
        if type(value) is str and context.autoescape:
            return escape(value)
        return render_value_in_context(value, context)


class _ConstantTranslateNode(TranslateNode):
    """Translates its text once for each language."""

    written: dict[tuple[str | None, bool], str]

    def render(self, context: Context) -> str:
        key = get_language(), context.autoescape
        if key not in self.written:
            self.written[key] = super().render(context)
        return self.written[key]


class _ConstantURLNode(URLNode):
    """Works its address out once for each folder that the site is served under."""

    written: dict[tuple[str, bool], str]

    def render(self, context: Context) -> str:
        key = get_script_prefix(), context.autoescape
        if key not in self.written:
            self.written[key] = super().render(context)
        return self.written[key]


def _is_constant_url(node: URLNode) -> bool:
    name = node.view_name
    has_options = name.filters or node.args or node.kwargs or node.asvar
    return isinstance(name.var, str) and not has_options


def _is_constant(node: TranslateNode) -> bool:
    text = node.filter_expression
    is_literal = isinstance(text.var, Variable) and text.var.lookups is None
    return is_literal and not (text.filters or node.asvar or node.message_context)


def quicken(template: Template) -> None:
    """Change the nodes of a compiled template for their quicker versions."""
    for node in template.nodelist.get_nodes_by_type(VariableNode):
        node.__class__ = _QuickVariableNode
    for node in template.nodelist.get_nodes_by_type(TranslateNode):
        if isinstance(node, TranslateNode) and _is_constant(node):
            vars(node)["written"] = {}
            node.__class__ = _ConstantTranslateNode
    for node in template.nodelist.get_nodes_by_type(URLNode):
        if isinstance(node, URLNode) and _is_constant_url(node):
            vars(node)["written"] = {}
            node.__class__ = _ConstantURLNode
