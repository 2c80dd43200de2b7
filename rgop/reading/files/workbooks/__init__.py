"""Reading .xlsx, .xlsb, .xls and .ods workbooks.

Cells are streamed and kept sparse. The libraries that read all four allocate whatever rectangle a
file declares, and do not tell percent formats or formulas without a result.
"""
