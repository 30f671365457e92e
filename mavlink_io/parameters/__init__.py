"""Reading the aircraft's parameters. Nothing here can write one."""

from mavlink_io.parameters.by_name import require_parameter_name

__all__ = ["require_parameter_name"]
