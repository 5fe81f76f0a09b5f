"""What an answer says, as a document with units, and its renderers. They know nothing of which study made it."""

from flocsheet._output.as_json import json_object, json_of
from flocsheet._output.document import Document, one_row
from flocsheet._output.figures import LIMIT_LINE, PLOTS, label, new_figure, panels, saved
from flocsheet._output.page import PAGES, fragment, notebook, notebook_of_plant, write_page
from flocsheet._output.parts import (
    MOST_ROWS,
    Bar,
    Section,
    Table,
    Text,
    Verdict,
    brief,
    headed,
    measured,
    picked,
    shown,
)
from flocsheet._output.progress import WATCHER, progress_bar
from flocsheet._output.spreadsheet import SPREADSHEETS, defused, write_spreadsheet
from flocsheet._output.terminal import print_document, print_table
from flocsheet._output.text import counted, typeset, unit_text
