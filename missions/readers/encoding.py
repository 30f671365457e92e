"""From bytes to text. Only a legacy code page is ever a guess, and it is announced."""

import codecs
import re

from missions.errors import InputError, setting
from missions.readers.code_pages import decodes, guess_code_page
from missions.readers.findings import Findings, quoted

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]{1,40})""")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRAYS_AS_CP1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_BINARY = re.compile(rb"[\x01-\x06\x0e-\x19]")


def decode(data: bytes, encoding: str | None, findings: Findings) -> str:
    """The text of a file. A byte-order mark is no accident, so it outranks the option."""
    if not encoding and (mended := _mended_utf8(data, findings)):
        data = mended
    encoding = _marked(data) or encoding or _unmarked_utf16(data) or _detected(data, findings)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(
            setting("encoding", quoted(encoding)) + " is not a known encoding"
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not valid {encoding}: save the file as UTF-8,"
            " or name its encoding with " + setting("encoding")
        ) from None
    except ValueError:
        raise InputError(f"it cannot be read as {quoted(encoding)}") from None
    findings.understood.setdefault("encoding", encoding)
    # Joined files leave marks in the middle, and DOS programs leave an end-of-file sign.
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _mended_utf8(data: bytes, findings: Findings) -> bytes | None:
    """UTF-8 into which an old editor has put a few bytes of its own code page."""
    if b"\0" in data[:4096] or decodes(data, "utf-8"):
        return None
    text, valid = data.decode(errors="surrogateescape"), data.decode(errors="ignore")
    accents = len(valid) - len(valid.encode("ascii", "ignore"))
    first = _STRAY_BYTE.search(text)
    if not first or accents < 2 * (len(text) - len(valid)):
        return None
    line = text.count("\n", 0, first.start()) + 1
    findings.notes.append(f"line {line} has a byte that is not UTF-8, which was read as cp1252")
    return text.translate(_STRAYS_AS_CP1252).encode()


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16, if any: its digits and commas make every second byte zero."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _detected(data: bytes, findings: Findings) -> str:
    if _BINARY.search(data, 0, 4096) and b"\0" in data:
        raise InputError("it is not a text file, a KMZ or an xlsx workbook")
    if decodes(data, "utf-8"):
        return "utf-8"
    declared = _XML_DECLARATION.match(data)
    if declared and decodes(data, declared[1].decode()) and b"16" not in declared[1]:
        return declared[1].decode()
    encoding, example = guess_code_page(data)
    findings.notes.append(
        f"it is not UTF-8, and was read as {encoding}: if {quoted(example)} looks wrong,"
        " name the encoding with " + setting("encoding")
    )
    return encoding
