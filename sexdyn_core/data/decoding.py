"""Text in any encoding, turned into UTF-8."""

import codecs
import io
import re
from collections.abc import Iterator

import charset_normalizer

from sexdyn_core.data import limits
from sexdyn_core.data.column import fold
from sexdyn_core.data.headers import recognise
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.words import SEX_WORDS
from sexdyn_core.errors import InputError

NOT_A_TABLE = "The file is not a table. Save it as CSV or as a workbook (xlsx, xls or ods)."
# UTF-32 comes first, because one of its marks begins with one of UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp1257", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp932", "gbk", "cp949"]
_SAMPLE = 65_536


def to_utf8(content: bytes, encoding: str | None, log: Log) -> bytes:
    encoding = encoding or _unicode_form(content)
    if encoding is None:
        encoding = _code_page(content[:_SAMPLE])
        log.notes.append(f"The text was read as {encoding}. If its letters look wrong, choose the encoding.")
        content = _recode(content, encoding, "replace")
    elif encoding != "utf-8" or not _is_utf8(content):
        content = _recode(content, encoding, "strict")
    # Old programs end a file with Ctrl-Z and pad text with NULs, and joining files leaves marks inside.
    content = content.rstrip(b"\x00\x1a")
    if not content.isascii():
        content = content.replace(codecs.BOM_UTF8, b"")
    head = content[:_SAMPLE]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x1f]", head))
    markup = re.match(rb'\s*(%PDF|<[?!]|<html|<table|\{\\rtf|\[?\s*\{\s*")', head, re.IGNORECASE)
    if controls > max(len(head) / 50, 2) or markup:
        raise InputError(NOT_A_TABLE)
    return content.replace(b"\x00", b"")


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if content.startswith(codecs.BOM_UTF8) or _is_utf8(content) else None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or all(block is not None for block in _decoded(content, "utf-8", "strict"))
    except UnicodeError:
        return False


def _code_page(sample: bytes) -> str:
    """The code page under which most headers and sexes are known words; Western European on a tie."""
    cells = {cell for cell in re.split(rb'[,;\t|"\r\n]', sample) if not cell.isascii()}

    def known(page: str) -> int:
        texts = (cell.decode(page, "replace") for cell in cells)
        return sum("�" not in text and (fold(text) in SEX_WORDS or bool(recognise(text))) for text in texts)

    best = max((*_LATIN_PAGES, "cp1251"), key=known)
    # Only other alphabets have long runs of high bytes.
    if not known(best) and re.search(rb"[\x80-\xff]{4}", sample):
        match = charset_normalizer.from_bytes(b" ".join(sorted(cells)), cp_isolation=_OTHER_PAGES).best()
        return match.encoding if match else best
    return best


def _decoded(content: bytes, encoding: str, errors: str) -> Iterator[str]:
    with io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline="") as stream:
        while block := stream.read(limits.MEGABYTE):
            yield block


def _recode(content: bytes, encoding: str, errors: str) -> bytes:
    recoded = io.BytesIO()
    try:
        for block in _decoded(content, encoding, errors):
            recoded.write(block.encode())
            limits.check_unpacked(recoded.tell())
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f"The file cannot be read as {quoted(encoding)} text. "
            "Choose another encoding, or save it as UTF-8.",
            "encoding",
            "Use, say, --encoding cp1252.",
        ) from error
    return recoded.getvalue()
