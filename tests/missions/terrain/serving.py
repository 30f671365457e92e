"""A tile server on loopback. Every test that fetches takes this, so none can reach the real one."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


@contextmanager
def tile_server(monkeypatch, cache):
    """Its `pages` are by path: bytes, a status, or bytes with the length that is claimed."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            page = server.pages.get(self.path, 404)
            if isinstance(page, int):
                self.send_error(page)
                return
            content, length = page if isinstance(page, tuple) else (page, len(page))
            self.send_response(200)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages, server.asked = {}, []
        monkeypatch.setenv("GROUNDSTATION_TERRAIN_SERVER", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("GROUNDSTATION_TERRAIN", str(cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
