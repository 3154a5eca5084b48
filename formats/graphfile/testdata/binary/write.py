"""Writes the files of binary_test.go with the tools that people use.

Needs pandas, pyarrow, fastparquet, polars, openpyxl, xlsxwriter and scipy.
"""

import datetime
import decimal
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.sparse as sp
import xlsxwriter

EDGES = pd.DataFrame(
    {
        "source": ["Zoë", "Zoë", "Oslo, NO", "#tag"],
        "target": ["Oslo, NO", "7", "7", "Zoë"],
        "weight": [0.1, 2.0, 1e-7, 3.5],
    }
)
MATRIX = pd.DataFrame([[0, 2, 0], [2, 0, 5], [0, 5, 0]], list("abc"), list("abc"))
DAY = datetime.datetime(2024, 2, 29)


def write_parquet() -> None:
    EDGES.to_parquet("pandas.parquet")
    EDGES.set_index(pd.Index([9, 4, 6, 5])).to_parquet("index.parquet", compression="gzip")
    categories = EDGES.astype({"source": "category"})
    categories.to_parquet("fastparquet.parquet", engine="fastparquet", compression="lz4")
    MATRIX.to_parquet("matrix.parquet")
    cells = pd.DataFrame({"a": 1, "b": 2, "c": 3, "d": 4, "leiden": list("xyx")}, list("321"))
    cells.to_parquet("obs.parquet", store_schema=False)
    pl.DataFrame(EDGES.to_dict("list")).write_parquet("polars.parquet")
    pd.DataFrame({"party": ["x", "y", "x"], "who": [3, 2, 1]}).to_parquet("labels.parquet")

    # Row k of each column is a function of k, which the test works out again.
    rows = range(300)
    table = pa.table(
        {
            "nested": [{"a": k, "b": [k]} if k < 2 else None for k in rows],
            "int": pa.array([None if k % 7 == 0 else k * k - 500 for k in rows], pa.int32()),
            "long": pa.array([(-1) ** k * k * 10**16 for k in rows]),
            "real": pa.array([k / 4 for k in rows], pa.float32()),
            "text": [None if k < 100 else f"gene{k // 3}" for k in rows],
            "word": ["x" * (k % 5) for k in rows],
            "flag": [k % 3 == 0 for k in rows],
        }
    )
    small = {"write_statistics": False, "store_schema": False, "write_batch_size": 100}
    codecs = {"int": "lz4", "long": "brotli", "real": "zstd", "text": "snappy", "word": "gzip"}
    pq.write_table(table, "pages.parquet", data_page_size=64, compression=codecs, **small)
    pq.write_table(
        table,
        "encodings.parquet",
        row_group_size=200,
        data_page_version="2.0",
        compression="zstd",
        use_dictionary=False,
        write_page_checksum=True,
        column_encoding={
            "int": "DELTA_BINARY_PACKED",
            "long": "DELTA_BINARY_PACKED",
            "real": "BYTE_STREAM_SPLIT",
            "text": "DELTA_BYTE_ARRAY",
            "word": "DELTA_LENGTH_BYTE_ARRAY",
        },
        **small,
    )
    moment = DAY + datetime.timedelta(hours=13, milliseconds=500)
    types = pa.table(
        {
            "unsigned": pa.array([2**64 - 1], pa.uint64()),
            "decimal": pa.array([decimal.Decimal("-12.50")], pa.decimal128(20, 2)),
            "half": np.array([1.5], np.float16),
            "date": [DAY.date()],
            **{unit: pa.array([moment], pa.timestamp(unit)) for unit in ("ms", "us", "ns")},
            "hash": [b"\xff\x00"],
            "nan": pa.array([float("nan")]),
            "null": pa.nulls(1),
        }
    )
    pq.write_table(types, "types.parquet", use_dictionary=False, compression="none", **small)
    pq.write_table(
        types.select(["ns"]), "spark.parquet", use_deprecated_int96_timestamps=True, **small
    )


def write_workbooks() -> None:
    EDGES.to_excel("openpyxl.xlsx", engine="openpyxl", startrow=1, startcol=2)
    with xlsxwriter.Workbook("sheets.xlsx") as book:
        nodes = book.add_worksheet("Nodes")
        for k, row in enumerate(
            [("Id", "Label", "party"), (1, "a", "x"), (2, "b", "y"), (3, "c", "x")]
        ):
            nodes.write_row(k, 0, row)
        edges = book.add_worksheet("Edges")
        for k, row in enumerate([EDGES.columns, *EDGES.to_numpy()]):
            edges.write_row(k, 0, row)
        edges.write_rich_string(1, 0, "Zo", book.add_format({"bold": True}), "ë")
        edges.write_formula(2, 2, "=1+1", None, 2)
        dated = book.add_worksheet("Dated")
        dated.write_row(0, 0, ("source", "target", "met"))
        for k, style in enumerate((14, "yyyy-mm-dd"), 1):
            dated.write_row(k, 0, (k, 10**15))
            dated.write_datetime(k, 2, DAY, book.add_format({"num_format": style}))
    with pd.ExcelWriter("unnamed.xlsx", engine="openpyxl") as writer:
        pd.DataFrame().to_excel(writer, sheet_name="Blank")
        MATRIX.to_excel(writer, sheet_name="2023")
        EDGES.to_excel(writer, sheet_name="2024", index=False)
    book = openpyxl.Workbook()
    book.active.append(("a", "b", "=1+1"))
    book.save("formula.xlsx")


def write_arrays() -> None:
    dense = np.array([[0, 2, 0, 0], [2, 0, 0, 5], [0, 0, 0, 0], [0, 5, 0, 0]])
    sp.save_npz("csr.npz", sp.csr_array(dense, dtype=np.float32))
    sp.save_npz("csc.npz", sp.csc_matrix(np.triu(dense), dtype=np.uint8), compressed=False)
    sp.save_npz("bsr.npz", sp.bsr_array(dense, blocksize=(2, 2)))
    sp.save_npz("dia.npz", sp.dia_array(dense))
    repeats = ([1.0, 1.0, 2.0, 5.0, 0.0], ([0, 0, 1, 1, 2], [1, 1, 0, 3, 3]))
    sp.save_npz("coo.npz", sp.coo_array(repeats, shape=(4, 4)))
    sp.save_npz("wide.npz", sp.csc_array(np.array([[1, 1, 0], [0, 0, 1]], bool)))
    sp.save_npz("negative.npz", sp.csr_array(dense - 3 * (dense == 2)))
    np.save("dense.npy", np.asfortranarray(dense, ">f8"))
    np.savez("arrays.npz", edge_index=np.array([[0, 1, 1, 3], [1, 0, 3, 1]]), x=np.zeros(4))


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    write_parquet()
    write_workbooks()
    write_arrays()
