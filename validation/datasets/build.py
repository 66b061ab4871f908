"""Bring a data set's file up to date. The file is its own memory, and is whole after every case."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from fela.storage.loading import load_result
from fela.studies import Point, Progress, Record, sweep
from fela.studies.datasets.dataset import DatasetRecord, read_dataset, write_dataset
from fela.studies.sweeps.keys import case_key
from validation.datasets.inflow import inflow_depths
from validation.study import gap


class Dataset:
    """The file's rows that still answer one of `points`, as these are defined today."""

    def __init__(self, path: Path, description: str, points: Sequence[Point]) -> None:
        self.path, self.description = path, description
        self.points = {point.name: point for point in points}
        self.rows: dict[str, DatasetRecord] = {}
        for row in read_dataset(path) if path.exists() else []:
            if (point := self.points.get(row.name)) and row.case_key == case_key(point.case):
                self.rows[row.name] = row

    def wider_than(self, target: float) -> list[Point]:
        """The cases that have no row come first: they add more than a tighter one."""
        missing = [point for name, point in self.points.items() if name not in self.rows]
        return missing + [self.points[name] for name, row in self.rows.items() if gap(row) > target]

    def add(self, record: Record, folder: Path | None = None) -> None:
        """Keep a certified bracket, unless the file has a tighter one. `folder` has its fields."""
        old = self.rows.get(record.name)
        if not (record.ok and record.certified and gap(record) < (gap(old) if old else 100)):
            return
        point = self.points[record.name]
        values = dict(point.values)
        own = {entry.name: getattr(record, entry.name) for entry in fields(Record)}
        sizes = {name: own[name] for name in ("mechanism_depth", "mechanism_extent")}
        own |= {"case": point.case, "held_out": values.pop("held_out", False), "values": values}
        if folder is not None:
            result = load_result(folder)
            sizes |= dict(zip(("inflow_top", "inflow_bottom"), inflow_depths(result), strict=True))
            sizes["mechanism_length"] = result.mechanism.get("length")
            own["governing_layer"] = result.governing_layer
        own |= {name: size and round(size, 2) for name, size in sizes.items()}
        self.rows[record.name] = DatasetRecord(**own)
        ordered = (self.rows[name] for name in self.points if name in self.rows)
        write_dataset(self.path, self.description, ordered)

    def solve(
        self,
        points: Sequence[Point],
        work: Path,
        progress: Callable[[Progress], None],
        **options: Any,
    ) -> list[Record]:
        """The full results stay in `work`, so a stopped or a tighter run goes on from them."""

        def add(record: Record) -> None:
            folder = work / record.folder
            self.add(record, folder if record.folder and folder.is_dir() else None)

        def add_and_tell(news: Progress) -> None:
            if news.record:
                add(news.record)
            progress(news)

        ledger = work / "sweep.csv"
        records = sweep(
            points, out=ledger, keep=work, append=True, progress=add_and_tell, **options
        )
        for record in records:  # a kill may have come between the sweep's file and ours
            add(record)
        return records
