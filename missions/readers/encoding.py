"""From bytes to text. Only a legacy code page is ever a guess, and it is announced."""

import codecs
import re
from contextlib import suppress

from missions.errors import InputError, setting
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

_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = ("cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950")
# Excel's "Macintosh" and "MS-DOS" CSV give themselves away by where they keep the degree sign.
_DEGREE_SIGNS = {"mac-roman": rb"\d\xa1[ \dNSEW]", "cp850": rb"\d\xf8[ \dNSEW]"}
_PUNCTUATION = set("°º´‘’“”„–—…€\xa0")
_ALPHABETS = {
    "cp1252": ("äöüßéèàâêîôûçëïœñáíóúãõ", "åäöæøéü", "àèéìòù", "áðéíóúýþæö"),
    "cp1250": ("áčďéěíňóřšťúůýžäľĺôŕ", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşü\u0307",),
}
_NOT_WESTERN = re.compile("[à-öø-ÿ]{3}|[^\0-\x7fß-ÿœ£±²³½¼¾µ©®™§«»¿¡•·°º´‘’“”„–—…€\xa0]")
_NO_LATIN_LETTER = re.compile(rb"(?<![A-Za-z\x80-\xff])[\xc0-\xff]{3,}(?![A-Za-z\x80-\xff])")
_STATISTICAL_BYTES = 10
_SAMPLE_BYTES = 100_000
_WORDS = re.compile(rb"[A-Za-z\x80-\xff][^\x00-\x1f\d,;\"<>]*")


def decode(data: bytes, encoding: str | None, findings: Findings) -> str:
    """The text of a file. A byte-order mark is no accident, so it outranks the option."""
    if not encoding and (mended := _mended_utf8(data, findings)):
        data = mended
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data) or _detected(data, findings)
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


def _mended_utf8(data: bytes, findings: Findings) -> bytes | None:
    """UTF-8 into which an old editor has put a few bytes of its own code page."""
    if b"\0" in data[:4096] or _decodes(data, "utf-8"):
        return None
    text, valid = data.decode(errors="surrogateescape"), data.decode(errors="ignore")
    accents = len(valid) - len(valid.encode("ascii", "ignore"))
    first = _STRAY_BYTE.search(text)
    if not first or accents < 2 * (len(text) - len(valid)):
        return None
    line = text.count("\n", 0, first.start()) + 1
    findings.note(f"line {line} has a byte that is not UTF-8, which was read as cp1252")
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
    if _decodes(data, "utf-8"):
        return "utf-8"
    declared = _XML_DECLARATION.match(data)
    if declared and _decodes(data, declared[1].decode()) and b"16" not in declared[1]:
        return declared[1].decode()
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    words = list(dict.fromkeys(word for word in _WORDS.findall(sample) if not word.isascii()))
    encoding = _code_page(data, words)
    example = max(words[:20], key=len, default=b"").decode(encoding, "replace")
    findings.note(
        f"it is not UTF-8, and was read as {encoding}: if {quoted(example)} looks wrong,"
        " name the encoding with " + setting("encoding")
    )
    return encoding


def _code_page(data: bytes, words: list[bytes]) -> str:
    """A guess, from the words that are not ASCII. Only names are at stake: digits are ASCII."""
    for encoding, degrees in _DEGREE_SIGNS.items():
        if re.search(degrees, data[:_SAMPLE_BYTES]):
            return encoding
    possible = [page for page in (*_LATIN_PAGES, *_OTHER_PAGES) if _decodes(data, page)]
    sample = b" ".join(words)
    if _NO_LATIN_LETTER.search(sample):
        possible = [page for page in possible if page not in _LATIN_PAGES] or possible
    if not possible:
        return "latin-1"
    # A few names are too little for statistics, so the commonest page that reads well wins.
    for page in possible:
        if _reads_well(sample.decode(page, "replace"), page):
            return page
    western = sample.decode("cp1252", "replace").lower()
    if "cp1252" in possible and not _NOT_WESTERN.search(western):
        return "cp1252"
    if len(sample) < _STATISTICAL_BYTES:
        return possible[0]
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=possible).best()
    return best.encoding if best and _decodes(data, best.encoding) else possible[0]


def _reads_well(text: str, page: str) -> bool:
    """Whether the accented letters are all those of one language that is written in this page."""
    signs = {sign for sign in text.lower() if not sign.isascii()} - _PUNCTUATION
    return any(signs <= set(alphabet) for alphabet in _ALPHABETS.get(page, ()))


def _decodes(data: bytes, encoding: str) -> bool:
    with suppress(ValueError, LookupError):
        data.decode(encoding)
        return True
    return False
