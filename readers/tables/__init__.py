"""Reads delimited text and workbooks as rows of cells, and finds columns and numbers in them."""
