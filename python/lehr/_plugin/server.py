"""The gRPC services that the host calls: the backend, and go-plugin's health and shutdown."""

import contextlib
import hmac
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

from . import backend_pb2 as pb
from .request import RefusalError, receive
from .search import Backend, respond

# grpc.health.v1.HealthCheckResponse{status: SERVING}, which saves a dependency.
SERVING = b"\x08\x01"


class Services:
    def __init__(self, backend: Backend, token: str, done: threading.Event) -> None:
        self.backend, self.token, self.done = backend, token, done
        self.info = backend.describe()

    def admit(self, context: Any) -> None:
        given = dict(context.invocation_metadata()).get("lehr-token", "")
        if not hmac.compare_digest(given.encode(), self.token.encode()):
            context.abort(grpc.StatusCode.UNAUTHENTICATED, "this backend serves only its host")

    def describe(self, _request: bytes, context: Any) -> bytes:
        self.admit(context)
        return bytes(self.info.SerializeToString())

    def solve(self, messages: Iterator[pb.SolveRequest], context: Any) -> Iterator[bytes]:
        self.admit(context)
        cancelled = threading.Event()
        context.add_callback(cancelled.set)

        def await_cancel() -> None:
            with contextlib.suppress(grpc.RpcError):
                if any(message.cancel for message in messages):
                    cancelled.set()

        try:
            request = receive(messages, self.info)
            threading.Thread(target=await_cancel, daemon=True).start()
            for response in respond(self.backend, request, cancelled):
                yield response.SerializeToString()
        except RefusalError as refusal:
            context.abort(refusal.code, str(refusal))

    def check_health(self, _request: bytes, context: Any) -> bytes:
        self.admit(context)
        return SERVING

    def shut_down(self, _request: bytes, context: Any) -> bytes:
        self.admit(context)
        self.done.set()
        return b""


def new_server(backend: Backend, token: str, done: threading.Event) -> Any:
    """Returns a server that sets done when the host asks it to shut down."""
    services, unary = Services(backend, token, done), grpc.unary_unary_rpc_method_handler
    methods = {
        "lehr.backend.v1.BackendService": {
            "Describe": unary(services.describe),
            "Solve": grpc.stream_stream_rpc_method_handler(
                services.solve, request_deserializer=pb.SolveRequest.FromString
            ),
        },
        "grpc.health.v1.Health": {"Check": unary(services.check_health)},
        "plugin.GRPCController": {"Shutdown": unary(services.shut_down)},
    }
    # Each solve holds a thread, and health checks must still find one.
    return grpc.server(
        ThreadPoolExecutor(max_workers=256),
        handlers=[grpc.method_handlers_generic_handler(*item) for item in methods.items()],
    )
