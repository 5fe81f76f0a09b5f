"""The one reader for users' tables: CSV, TSV, workbooks or a DataFrame, as they are really saved.

`read_table` gives a table whose `match` pairs its columns with paths. Columns and times are parsed when first used, so
a fault in a column that nobody needs refuses nothing; and so its `notes` are complete only at the end.
"""

from flocsheet._tables.column import Column
from flocsheet._tables.names import INLET
from flocsheet._tables.options import TableOptions
from flocsheet._tables.queries import OpenQuery, Query, Remedies, taking
from flocsheet._tables.reader import TableSource, read_table
from flocsheet._tables.screen import note_rows, screened, without_outages
from flocsheet._tables.table import DataTable
