"""An upload with its refusals and its backup, for a script that has a link and no `Flight`."""

from groundstation.flight.upload import ArmedError, UploadResult, upload_plan

__all__ = ["ArmedError", "UploadResult", "upload_plan"]
