"""Reading Parquet and Feather files with pyarrow.

pyarrow allocates whatever a page or a buffer declares, and has no way to ask first. So the sizes
are read from those headers, not from the file's summary of them, which may be wrong.
"""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from rgop._base.notices import import_failure
from rgop._base.text import listing
from rgop.errors import DataError
from rgop.reading.files import limits
from rgop.reading.files.decoding import read_varint
from rgop.reading.files.sheet import Sheet, read_frame
from rgop.reading.messages import warn

COLUMNAR_SIGNATURES = (b"PAR1", b"ARROW1", b"FEA1")

_TIMESTAMP_CHARACTERS = 35
_BYTE_ARRAY = 6  # Parquet's type for text


def read_columnar(data: bytes, file: str, budget: limits.Budget) -> Sheet:
    """Read a Parquet or a Feather file."""
    try:
        import pyarrow as pa
    except ImportError as error:
        reason = import_failure("pyarrow", error, "pyarrow")
        raise DataError(
            f"{file} is a Parquet or Feather file, which needs pyarrow. {reason}."
        ) from error
    with limits.reporting_damage(file, "Parquet or Feather file"):
        read = _read_parquet if data.startswith(b"PAR1") else _read_feather
        table = read(data, file, budget)
        budget.spend(table.num_rows, "rows")
        table.validate(full=True)
        for column in table.columns:
            if _is_text(column.type):
                lengths = sum(int(_lengths(chunk).sum()) for chunk in column.chunks)
                budget.spend(lengths, "characters")
            elif pa.types.is_temporal(_value_type(column.type)):
                budget.spend(_TIMESTAMP_CHARACTERS * len(column), "characters")
        for index, field in enumerate(table.schema):
            if pa.types.is_run_end_encoded(field.type):
                import pyarrow.compute as pc

                table = table.set_column(index, field.name, pc.run_end_decode(table[index]))
        frame = table.to_pandas(use_threads=False)
    return read_frame(frame, file)


def _read_parquet(data: bytes, file: str, budget: limits.Budget) -> Any:
    import pyarrow as pa
    from pyarrow import parquet

    if not data.endswith(b"PAR1"):
        raise ValueError("its end is missing")
    widest_row = _count_parquet(data, file, budget)
    stored = parquet.ParquetFile(
        pa.BufferReader(data), thrift_container_size_limit=2 * limits.MOST_COLUMNS
    )
    schema = stored.schema_arrow
    flat = _flat_columns(schema, file)
    names = None if len(flat) == len(schema) else [schema[index].name for index in flat]
    # Text in a dictionary, or with a shared prefix, is larger once decoded. So it is decoded in
    # batches that cannot pass the allowance, and counted as it comes.
    allowed = min(budget.allowance("characters"), limits.MOST_BYTES)
    batches, decoded = [], 0
    rows = min(max(1, allowed // widest_row), 2**16)
    for batch in stored.iter_batches(rows, columns=names, use_threads=False):
        batches.append(batch)
        decoded += sum(column.nbytes for column in batch.columns if _is_text(column.type))
        if decoded > allowed:
            budget.spend(decoded, "characters")
        budget.spend(4 * batch.num_columns, "elements")
    if not batches:
        raise DataError(f"{file} is empty.")
    return pa.Table.from_batches(batches).replace_schema_metadata(schema.metadata)


def _count_parquet(data: bytes, file: str, budget: limits.Budget) -> int:
    """Count the cells and bytes of every page. Returns a bound on the bytes of text in one row.

    The numbers in brackets are the field ids of parquet.thrift.
    """
    footer, _ = _thrift(data, len(data) - 8 - _unpack("<I", data, len(data) - 8), budget)
    leaves = [element for element in footer[2][1:] if not element.get(5)]  # schema, num_children
    limits.require_within(file, len(leaves), limits.MOST_COLUMNS, "columns")
    limits.require_within(file, footer[3] * len(leaves), limits.MOST_CELLS, "cells")  # num_rows
    longest = [0] * len(leaves)
    for group in footer[4]:  # row_groups
        for index, chunk in enumerate(group[1]):  # columns
            about, cells, size = chunk[3], 0, 0  # meta_data
            position = min(about[9], about.get(11) or about[9]) or about.get(11, 0)  # first page
            while cells < about[5]:  # num_values
                page, position = _thrift(data, position, budget)
                values = page.get({0: 5, 2: 7, 3: 8}.get(page[1]), {1: 0})[1]  # by the page's type
                if min(page[2], page[3], values) < 0:
                    raise ValueError("a page has a negative size")
                position += page[3]  # compressed_page_size
                size = max(size, page[2], page[3])  # uncompressed_page_size
                fixed = values * max(0, leaves[index].get(2, 0))  # type_length
                is_dictionary = page[1] == 2
                budget.spend(max(page[2], fixed, values if is_dictionary else 0), "unpacked bytes")
                if not is_dictionary:
                    cells += values
                    budget.spend(values, "cells")
            if leaves[index].get(1) == _BYTE_ARRAY:
                longest[index] = max(longest[index], size)  # no value is longer than its page
    return max(1, sum(longest))


def _thrift(data: bytes, position: int, budget: limits.Budget, kind: int = 12) -> tuple[Any, int]:
    """A value of Thrift's compact protocol, and where it ends. A struct is a dict by field id."""
    if kind in (4, 5, 6):  # integers, zigzag encoded
        number, position = read_varint(data, position)
        return (number >> 1) ^ -(number & 1), position
    if kind == 8:  # bytes, which are not needed
        size, position = read_varint(data, position)
        return None, position + size
    if kind in (1, 2, 3, 7):  # a boolean in a list, a byte, a double
        return None, position + (8 if kind == 7 else 1)
    if kind == 9:  # a list
        (size, kind), position = divmod(data[position], 16), position + 1
        if size == 15:
            size, position = read_varint(data, position)
            budget.spend(size, "elements")
        items = []
        for _ in range(size):
            item, position = _thrift(data, position, budget, kind)
            items.append(item)
        return items, position
    if kind != 12:
        raise ValueError("its headers cannot be read")
    fields: dict[int, Any] = {}
    field = count = 0
    while header := data[position]:
        (step, kind), position, count = divmod(header, 16), position + 1, count + 1
        field, position = (field + step, position) if step else _thrift(data, position, budget, 4)
        if kind > 2:  # a boolean field is all in its header
            fields[field], position = _thrift(data, position, budget, kind)
        if count > 100:
            raise ValueError("its headers cannot be read")
    budget.spend(1 + count, "elements")
    return fields, position + 1


def _read_feather(data: bytes, file: str, budget: limits.Budget) -> Any:
    import pyarrow as pa
    from pyarrow import feather

    if data.startswith(b"ARROW1"):  # the first version of Feather has no compression
        width = len(pa.ipc.open_file(data).schema)
        limits.require_within(file, width, limits.MOST_COLUMNS, "columns")
        batches = list(_feather_batches(data, budget))
        limits.require_within(file, width * sum(n for n, _ in batches), limits.MOST_CELLS, "cells")
        budget.spend(sum(size for _, size in batches), "unpacked bytes")
    table = feather.read_table(pa.BufferReader(data), use_threads=False)
    budget.spend(table.num_rows * table.num_columns, "cells")
    return table.select(_flat_columns(table.schema, file))


def _feather_batches(data: bytes, budget: limits.Budget) -> Iterator[tuple[int, int]]:
    """The rows and the unpacked bytes of each batch, from the FlatBuffers of Arrow's IPC format."""

    def field(table: int, number: int) -> int:
        """Where a table's field is, or 0 if it is absent."""
        vtable, slot = table - _unpack("<i", data, table), 4 + 2 * number
        offset = _unpack("<H", data, vtable + slot) if slot < _unpack("<H", data, vtable) else 0
        return offset and table + offset

    def follow(pointer: int) -> int:
        return pointer + _unpack("<I", data, pointer)

    def vector(pointer: int, stride: int) -> range:
        count = _unpack("<I", data, follow(pointer)) if pointer else 0
        budget.spend(4 * count, "elements")  # pyarrow makes several objects of each
        return range(follow(pointer) + 4, follow(pointer) + 4 + stride * count, stride)

    footer = follow(len(data) - 10 - _unpack("<i", data, len(data) - 10))
    for is_dictionary, blocks in ((True, field(footer, 2)), (False, field(footer, 3))):
        for block in vector(blocks, 24):
            start = _unpack("<q", data, block)
            body = start + _unpack("<i", data, block + 8)
            message = follow(start + (8 if _unpack("<i", data, start) == -1 else 4))
            batch = follow(field(message, 2))
            batch = follow(field(batch, 1)) if is_dictionary else batch
            # The first writers named the compression in the message's custom metadata.
            compressed = field(batch, 3) or (
                field(message, 4) and data.find(b"experimental_compression", start, body) > 0
            )
            size = 0
            for buffer in vector(field(batch, 2), 16):
                offset, length = struct.unpack_from("<qq", data, buffer)
                unpacked = _unpack("<q", data, body + offset) if compressed and length else 0
                size += max(0, length, unpacked)
            rows = _unpack("<q", data, field(batch, 0)) if field(batch, 0) else 0
            if is_dictionary:
                budget.spend(rows, "elements")
            yield 0 if is_dictionary else rows, size


def _unpack(layout: str, data: bytes, position: int) -> int:
    return int(struct.unpack_from(layout, data, position)[0])


def _flat_columns(schema: Any, file: str) -> list[int]:
    """The columns that hold one value in a cell. Lists and records are skipped, undecoded."""
    import pyarrow as pa

    nested = [pa.types.is_nested(_value_type(field.type)) for field in schema]
    if any(nested):
        names = [field.name for field, skip in zip(schema, nested, strict=True) if skip]
        warn(f"{file}: skipped {listing(names)}, whose cells hold lists or records.")
    return [index for index, skip in enumerate(nested) if not skip]


def _value_type(kind: Any) -> Any:
    """The type of a column's values, under any dictionary, run-length encoding or extension."""
    import pyarrow as pa

    if pa.types.is_dictionary(kind) or pa.types.is_run_end_encoded(kind):
        return _value_type(kind.value_type)
    return _value_type(kind.storage_type) if isinstance(kind, pa.BaseExtensionType) else kind


def _is_text(kind: Any) -> bool:
    return any(word in str(_value_type(kind)) for word in ("string", "binary"))


def _lengths(text: Any) -> Any:
    """The bytes in each cell of a column of text, found without decoding it."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if isinstance(text, pa.ExtensionArray):
        return _lengths(text.storage)
    if isinstance(text, pa.DictionaryArray):
        return _lengths(text.dictionary)[text.indices.drop_null().to_numpy()]
    if isinstance(text, pa.RunEndEncodedArray):
        ends = np.minimum(text.run_ends.to_numpy(), len(text))
        return np.repeat(_lengths(text.values)[: len(ends)], np.diff(ends, prepend=0))
    if str(text.type).endswith("_view"):  # each view is 16 bytes, and starts with its length
        return np.frombuffer(text.buffers()[1] or b"", np.uint32, 4 * len(text))[::4]
    return pc.binary_length(text).fill_null(0).to_numpy()
