"""A script that turns an SPSS or SAS file on its input into an Arrow stream on its output.

ReadStat is written in C, and some damaged files crash it. In a process of its own, that costs the server nothing.
It imports nothing from this package, so that it starts quickly.
"""

import io
import json
import sys


def main(function: str, most_rows: int, most_columns: int, most_cells: int, most_bytes: int) -> None:
    """The stream's metadata gives the size and the value labels. A file past a limit gives its size and no more."""
    import pyarrow as pa
    import pyreadstat

    content, read = sys.stdin.buffer.read(), getattr(pyreadstat, function)
    about = read(io.BytesIO(content), metadataonly=True)[1]
    rows, width = about.number_rows or 0, max(about.number_columns, 1)
    row_bytes = max(sum(about.variable_storage_width.values()), 1)
    most = min(most_rows, most_cells // width, most_bytes // row_bytes)
    table = pa.table({})
    if rows <= most and width <= most_columns:  # A file need not state its rows, so stop just past the limit.
        frame, about = read(io.BytesIO(content), row_limit=most + 1)
        rows, table = len(frame), pa.Table.from_pandas(frame, preserve_index=False)
    labels = {name: list(known.items()) for name, known in about.variable_value_labels.items()}
    facts = {"rows": rows, "width": width, "bytes": rows * row_bytes, "labels": labels}
    table = table.replace_schema_metadata({"facts": json.dumps(facts, default=str)})
    with pa.ipc.new_stream(sys.stdout.buffer, table.schema) as stream:
        stream.write_table(table)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
