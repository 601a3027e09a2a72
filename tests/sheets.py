"""A small problem as tables, and ways to change and save them."""

import csv

import openpyxl

import routefront as rf

TABLES = {
    "customers": [
        ["id", "x", "y", "demand", "service", "earliest", "latest"],
        ["007", 10.5, 0, 4.5, 10, 510, 600],
        ["Café Zoë", 20, -3.25, 1230, 15, "", ""],
        [3, 30, 0, 8, "", 800, 830],
    ],
    "depots": [["id", "x", "y", "open", "close"], ["North", 0, 0, 420, 1020]],
    "vehicles": [["id", "depot", "count", "capacity", "returns"], ["van", "North", 2, 1500, "no"]],
}
CLEAN = rf.Problem(
    name="day",
    customers=[
        {"id": "007", "x": 10.5, "y": 0, "demand": 4.5, "service": 10, "earliest": 510, "latest": 600},
        {"id": "Café Zoë", "x": 20, "y": -3.25, "demand": 1230, "service": 15},
        {"id": "3", "x": 30, "y": 0, "demand": 8, "earliest": 800, "latest": 830},
    ],
    depots=[{"id": "North", "x": 0, "y": 0, "open": 420, "close": 1020}],
    vehicles=[{"id": "van", "depot": "North", "count": 2, "capacity": 1500, "returns": False}],
)


def grid(text):
    return [line.split(",") for line in text.split("\n")]


def with_cells(**columns):
    """The customers, with other cells in some columns."""
    header, *rows = TABLES["customers"]
    changed = (
        [columns[name][at] if name in columns else cell for name, cell in zip(header, row, strict=True)]
        for at, row in enumerate(rows)
    )
    return [list(header), *changed]


def with_column(name, cells):
    return with_cells(**{name: cells})


def save_sheets_as_csv(workbook, parent):
    """As a user does, one sheet at a time."""
    return save_folder(parent, {sheet.title: sheet.values for sheet in openpyxl.load_workbook(workbook)})


def save_folder(parent, tables, encoding="utf-8", delimiter=","):
    (folder := parent / "day").mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder


def save_workbook(parent, tables):
    book = openpyxl.Workbook()
    del book["Sheet"]
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(parent / "day.xlsx")
    return parent / "day.xlsx"
