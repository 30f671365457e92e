"""Sockets and serial ports: bytes in, bytes out."""
