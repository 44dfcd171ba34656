"""The health check, for a load balancer or a monitor. It tells nothing about the records."""

from datetime import timedelta

from django.db import DatabaseError, InterfaceError, connection
from django.db.models import Max
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from catalog.models import Job
from catalog.web.access import ANYONE, access

_STALLED_AFTER = timedelta(minutes=5)


@require_safe
@never_cache
@access(ANYONE)
def health(request: HttpRequest) -> JsonResponse:
    try:
        last = Job.objects.filter(state=Job.State.PENDING).aggregate(at=Max("updated_at"))["at"]
    except (DatabaseError, InterfaceError):
        connection.close()
        return JsonResponse({"database": "unreachable"}, status=503)
    stalled = last and timezone.now() - last > _STALLED_AFTER
    return JsonResponse({"database": "ok", "jobs": "stalled" if stalled else "ok"})
