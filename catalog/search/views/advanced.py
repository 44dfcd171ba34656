"""The advanced search page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from catalog.search.forms import AdvancedSearchForm
from catalog.search.selection import Selection
from catalog.web.access import READERS, access


@require_safe
@access(READERS)
def advanced_search(request: HttpRequest) -> HttpResponse:
    """Show the form, or lead to its list. Filters that the form has no box for are kept."""
    selection = Selection(request.GET, request.user)
    is_sent = "anywhere" in request.GET
    form = AdvancedSearchForm(request.GET) if is_sent else AdvancedSearchForm.of(selection)
    kept = {k: v for k, v in selection.parameters.items() if k != "q" and k not in form.fields}
    if form.is_valid():
        asked = Selection(form.parameters() | kept, request.user)
        return redirect(reverse("search", query=asked.parameters))
    context = {"form": form, "kept": kept}
    return render(request, "search/advanced.html", context, status=400 if is_sent else 200)
