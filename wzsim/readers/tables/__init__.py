"""The one reader of tables. A kind of table states its fields, and gets typed columns.

    from datetime import date
    from wzsim.readers.tables import Field, read_table

    WEATHER = (
        Field("date", date, ("day", "observed on")),
        Field("rain", float, ("precipitation", "prcp"), units={"mm": 1, "in|inch(es)?": 25.4}),
        Field("station", str, required=False),
    )
    table = read_table("weather.xlsx", WEATHER, columns={"rain": "Gauge 2"})
    table["rain"]          # [0.0, 10.9, ...], in mm if the heading or a row of units names its unit
    "station" in table     # whether the file has that column. If not, its values are None
    table.row_numbers      # where each row is in the file
    raise table.refusal(0, "rain", "which is negative. Correct it.")   # names the file, row and cell

A cell that cannot be read stops the reading. With `keep_faults=True` it is None, and `table.faults` says why.

`pages` opens text, web pages and `workbooks`. `headers` finds the header and `fields` what each column
holds. `values`, `numbers` and `offsets` read the cells, and `table` joins these steps. The count and
schedule readers, whose layouts vary more than a list of fields can say, call the steps themselves. Dates and
times are spelt out in `wzsim.support.cells`, since a scenario's keys hold them too.
"""

from wzsim.readers.tables.fields import Field
from wzsim.readers.tables.table import Table, read_table

__all__ = ["Field", "Table", "read_table"]
