"""Guessing the code page of text that is not Unicode. Only names are at stake: digits are ASCII."""

import re
from contextlib import suppress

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


def guess_code_page(data: bytes) -> tuple[str, str]:
    """The encoding, and a phrase by which a person can judge it."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    words = list(dict.fromkeys(word for word in _WORDS.findall(sample) if not word.isascii()))
    encoding = _code_page(data, words)
    return encoding, max(words[:20], key=len, default=b"").decode(encoding, "replace")


def _code_page(data: bytes, words: list[bytes]) -> str:
    for encoding, degrees in _DEGREE_SIGNS.items():
        if re.search(degrees, data[:_SAMPLE_BYTES]):
            return encoding
    possible = [page for page in (*_LATIN_PAGES, *_OTHER_PAGES) if decodes(data, page)]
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
    return best.encoding if best and decodes(data, best.encoding) else possible[0]


def _reads_well(text: str, page: str) -> bool:
    """Whether the accented letters are all those of one language that is written in this page."""
    signs = {sign for sign in text.lower() if not sign.isascii()} - _PUNCTUATION
    return any(signs <= set(alphabet) for alphabet in _ALPHABETS.get(page, ()))


def decodes(data: bytes, encoding: str) -> bool:
    with suppress(ValueError, LookupError):
        data.decode(encoding)
        return True
    return False
