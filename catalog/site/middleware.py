from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

Handler = Callable[[HttpRequest], HttpResponseBase]


def no_body_for_head(get_response: Handler) -> Handler:
    """Django leaves this to the server, and waitress to the application. A client would read the
    body as the start of its next answer."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if request.method == "HEAD":
            if isinstance(response, StreamingHttpResponse):
                response.streaming_content = []
            elif isinstance(response, HttpResponse):
                response.content = b""
        return response

    return middleware
