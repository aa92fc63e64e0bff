from tests.permissions.table import Route

ROUTES = [
    Route("healthz", "GET", (200, 200, 200, 200, 200, 200)),
    Route("readyz", "GET", (200, 200, 200, 200, 200, 200)),
    # No session opens it, and here it has no token.
    Route("metrics", "GET", (404, 404, 404, 404, 404, 404)),
]
