"""This package reads tables as engineers save them, as cells, columns, numbers and layers."""

from fela.tables.body import TOTALS, Body, Row, begins_with, read_body
from fela.tables.cells import read_sheets
from fela.tables.decoding import decode, read_bytes
from fela.tables.ground import Ground, read_ground
from fela.tables.numbers import decimal_mark, is_missing, is_value, parse_number
from fela.tables.points import PointTable, read_points
from fela.tables.units import ANY_UNIT, UNITS, squeeze
from fela.tables.workbook import Sheet
