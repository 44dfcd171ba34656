"""Receives the files of the upload form."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST

from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.exchange.actions import receive_upload
from catalog.exchange.views.uploads import exchange_page
from catalog.web.access import UserRequest, access

# Room for the other fields of the form.
_ENVELOPE = 64 * 1024


# The CSRF check reads the whole body, so it comes after the checks of the user and of the size.
@csrf_exempt
@require_POST
@access(permissions.IMPORT)
def upload_file(request: UserRequest) -> HttpResponse:
    length = request.META.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > receive_upload.LARGEST_UPLOAD + _ENVELOPE:
        return exchange_page(request, receive_upload.too_large(), 413)
    return _receive(request)


@csrf_protect
def _receive(request: UserRequest) -> HttpResponse:
    files = [(file.name or "", file, file.size or 0) for file in request.FILES.getlist("file")]
    if not files:
        return exchange_page(request, _("Choose a file."), 422)
    try:
        upload = receive_upload.receive_files(request.user, files, request.POST.get("encoding", ""))
    except RefusedError as error:
        return exchange_page(request, str(error), 422)
    return redirect(upload)
