"""A script that reads an ods or xls file from standard input, and prints its sheets pickled.

calamine fills in every repeated or empty cell before it can be asked for a size, and aborts when
memory runs out. So it gets a process of its own, which ends with status 3 when it passes a limit
or its parent has gone.
"""

import io
import os
import pickle
import sys
import threading
import time

import psutil
from python_calamine import SheetVisibleEnum, load_workbook


def watch(parent: int, megabytes: int, seconds: int) -> None:
    while psutil.pid_exists(parent) and time.process_time() < seconds:
        if psutil.Process().memory_info().rss >> 20 > megabytes:
            break
        time.sleep(0.005)
    os._exit(3)


if __name__ == "__main__":
    parent, cells, megabytes, seconds = map(int, sys.argv[1:])
    threading.Thread(target=watch, args=(parent, megabytes, seconds), daemon=True).start()
    book, sheets = load_workbook(io.BytesIO(sys.stdin.buffer.read())), []
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = (index + 1 for index in sheet.end or (0, 0))
        if last_row * last_column > cells:
            sys.exit(3)
        rows = enumerate(sheet.to_python(skip_empty_area=False), start=1)
        filled = [(number, row) for number, row in rows if row.count("") < len(row)]
        is_visible = about.visible == SheetVisibleEnum.Visible
        sheets.append((about.name, is_visible, (last_row, last_column), filled))
    pickle.dump(sheets, sys.stdout.buffer)
