"""Files as bytes and as text, in whichever encoding they were saved."""

from metaloc.files.text.reading import MOST_FILE_BYTES, beside, fold, peek, read_bytes, read_text

__all__ = ["MOST_FILE_BYTES", "beside", "fold", "peek", "read_bytes", "read_text"]
