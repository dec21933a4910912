"""From bytes to text, in whatever encoding a file was saved."""

import codecs
import re
from collections.abc import Mapping

from planbound.instances.errors import InputError
from planbound.instances.reading import Reading

CODE_PAGES = ("cp1252", "cp1250", "cp1251")  # Western, Central European, Cyrillic
ALPHABETS = ("cp1251", "cp1253")  # Cyrillic and Greek
EAST_ASIAN = ("cp932", "gb18030", "euc_kr", "cp950")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNLIKELY = re.compile(  # what a wrong code page makes of words
    r"\ufffd|[\xa1-\xbf](?=[^\W\d])|(?<=[A-Za-z\xc0-\xff]{2})[\xa1-\xaf\xb9-\xbf]"
    r"|[\xc0-\u017f](?=[\xc0-\u017f]{3})|[A-Za-z][\u0400-\u04ff]|[\u0400-\u04ff][A-Za-z]"
)


def decoded(files: Mapping[str, bytes], reading: Reading) -> dict[str, str]:
    """Files that are not Unicode share one guess of a code page, so that their ids agree."""
    texts = {name: _unicode(name, content) for name, content in files.items()}
    legacy = [name for name, text in texts.items() if text is None]
    page = _code_page(b"\n".join(files[name][:200_000] for name in legacy))
    if legacy:
        words = f"Windows-{page[2:]}" if page.startswith("cp") else page.upper().replace("_", "-")
        reading.warnings.append(
            f"{', '.join(legacy)}: not UTF-8, so read as {words}; "
            "if names look wrong, save as UTF-8"
        )
    return {
        name: files[name].decode(page, "backslashreplace") if text is None else text
        for name, text in texts.items()
    }


def _code_page(sample: bytes) -> str:
    """charset-normalizer tells scripts apart, but takes a few Western names for Czech ones."""
    unlikely = {page: len(_UNLIKELY.findall(sample.decode(page, "replace"))) for page in CODE_PAGES}
    page = min(CODE_PAGES, key=unlikely.__getitem__)
    if re.search(rb"[\x80-\xff]{5}", sample):  # which no word in Latin letters has
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
        pages = [*ALPHABETS, *(EAST_ASIAN if unlikely["cp1251"] else ())]
        if best := from_bytes((words + b" ") * (1 + 200 // len(words)), cp_isolation=pages).best():
            return best.encoding
    return page


def _unicode(name: str, content: bytes) -> str | None:
    encoding = next((kind for mark, kind in _MARKS.items() if content.startswith(mark)), None)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if not encoding and max(even, odd) > len(content[:400]) / 8:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} of {name}: not {encoding} text") from None
        lenient = content[:1_000_000].decode(errors="replace")
        if len(re.findall(r"[^\0-\x7f]", lenient)) > 3 * lenient.count("\ufffd"):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} of {name}: a stray byte in UTF-8 text") from None
        return None
