"""An SRTM tile, read with none of the planner's code so that it can judge the planner."""

import zipfile
from pathlib import Path

import numpy as np

from missions.frame import Floats


class Tile:
    def __init__(self, path: Path) -> None:
        self.path, name = path, path.name
        self.south = int(name[1:3]) * (1 if name[0] == "N" else -1)
        self.west = int(name[4:7]) * (1 if name[3] == "E" else -1)
        with zipfile.ZipFile(path) as archive:
            posts = np.frombuffer(archive.read(archive.namelist()[0]), ">i2")
        self.cells = round(len(posts) ** 0.5) - 1
        self.posts = posts.reshape(self.cells + 1, -1).astype(float)

    def elevations_m(self, lats: Floats, lons: Floats) -> Floats:
        down, row = np.modf((self.south + 1 - lats) * self.cells)
        across, column = np.modf((lons - self.west) * self.cells)
        total = np.zeros(np.shape(lats))
        for south, share in ((0, 1 - down), (1, down)):
            for east, part in ((0, 1 - across), (1, across)):
                total += (
                    self.posts[row.astype(int) + south, column.astype(int) + east] * share * part
                )
        return total
